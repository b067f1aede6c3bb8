// Finds or installs the tools that npm does not bring.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { ask, findOnPath, putFirstOnPath, run, runPackage, say, TaskError } from "./shell.ts";

export const WASM_TARGET = "wasm32-unknown-unknown";
const CONDA_RUST = "1.96";

/** Outside the checkout, so that every clone shares it. */
const CACHE =
  process.env.TRUNKLINE_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "trunkline");

function hasWasmTarget(): boolean {
  const libraries = ask("rustc", ["--print", "target-libdir", "--target", WASM_TARGET]);
  return libraries !== undefined && existsSync(libraries);
}

export function ensureRust(): void {
  if (hasWasmTarget()) return;
  const prefix = join(CACHE, "rust");
  const installed = existsSync(join(prefix, "lib", "rustlib", WASM_TARGET));
  if (installed || findOnPath("micromamba")) {
    if (!installed) {
      say(`Installing Rust with the WebAssembly target into ${prefix}`);
      const packages = [`rust=${CONDA_RUST}`, `rust-std-${WASM_TARGET}=${CONDA_RUST}`];
      run("micromamba", ["create", "-y", "-q", "-p", prefix, "-c", "conda-forge", ...packages]);
    }
    putFirstOnPath(join(prefix, "bin"));
  } else if (findOnPath("rustup")) {
    say("Adding the WebAssembly target to Rust");
    run("rustup", ["target", "add", WASM_TARGET]);
  }
  if (!hasWasmTarget()) {
    throw new TaskError(
      `Rust with the ${WASM_TARGET} target is needed. Install rustup (https://rustup.rs), and try again.`,
    );
  }
}

export function ensureRustLinters(): void {
  if (ask("cargo", ["clippy", "--version"]) && ask("cargo", ["fmt", "--version"])) return;
  if (!findOnPath("rustup")) throw new TaskError("Install clippy and rustfmt for your Rust, and try again.");
  say("Adding clippy and rustfmt to Rust");
  run("rustup", ["component", "add", "clippy", "rustfmt"]);
}

function findChromium(): string | undefined {
  const onPath = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"].map(findOnPath);
  const usualPlaces = [
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
    chromium.executablePath(),
  ];
  return [process.env.CHROMIUM, ...onPath, ...usualPlaces].find(
    (path) => path !== undefined && existsSync(path),
  );
}

/** Returns false where that cannot be done. */
function installFromDebian(name: string): boolean {
  const isDebianRoot =
    process.getuid?.() === 0 && ask("sh", ["-c", ". /etc/os-release && echo $ID"]) === "debian";
  if (!isDebianRoot) return false;
  say(`Installing ${name} from Debian`);
  run("apt-get", ["update", "-qq"]);
  run("apt-get", ["install", "-y", "-qq", "--no-install-recommends", name, "fonts-dejavu-core"], {
    DEBIAN_FRONTEND: "noninteractive",
  });
  return true;
}

/** Returns the path of the browser. */
export function ensureChromium(): string {
  if (!findChromium()) {
    say("Installing Chromium");
    if (!installFromDebian("chromium"))
      runPackage("playwright-core", "playwright-core", ["install", "--no-shell", "chromium"]);
  }
  const path = findChromium();
  if (!path) throw new TaskError("Chromium is needed. Install it, or set CHROMIUM to its path.");
  return path;
}

/** Like `ensureChromium`, but it prefers the build without a window, in which tests take half as long. */
export function ensureHeadlessChromium(): string {
  const shell = "chromium-headless-shell";
  if (process.env.CHROMIUM) return ensureChromium();
  if (!findOnPath(shell)) installFromDebian(shell);
  return findOnPath(shell) ?? ensureChromium();
}

function findFirefox(): string | undefined {
  const usualPlaces = [
    "/Applications/Firefox.app/Contents/MacOS/firefox",
    "C:\\Program Files\\Mozilla Firefox\\firefox.exe",
  ];
  return [process.env.FIREFOX, ...["firefox", "firefox-esr"].map(findOnPath), ...usualPlaces].find(
    (path) => path !== undefined && existsSync(path),
  );
}

/** Returns the path of the browser. */
export function ensureFirefox(): string {
  const found = findFirefox();
  if (found) return found;
  say("Installing Firefox");
  const installed = installFromDebian("firefox-esr") ? findFirefox() : undefined;
  if (!installed) throw new TaskError("Firefox is needed. Install it, or set FIREFOX to its path.");
  return installed;
}
