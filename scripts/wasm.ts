// Builds the WebAssembly modules into build/wasm, as wasm-pack.toml says.
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { parse } from "smol-toml";
import { runBeside } from "./shell.ts";
import { ensureRust, WASM_TARGET } from "./toolchain.ts";

export type Profile = "release" | "quick";

interface Settings {
  rustflags: string[];
  modules: string[];
  profiles: Record<Profile, string>;
}

const SETTINGS = parse(readFileSync("wasm-pack.toml", "utf8")) as unknown as Settings;
// Cargo locks a folder while it builds there, so builds that run side by side each have their own.
const [MODULES_FOLDER, TOOL_FOLDER] = ["target/wasm", "target/bindgen"];

export const WASM_FOLDER = "build/wasm";
export const MODULES = SETTINGS.modules;

export async function buildWasm(kind: Profile): Promise<void> {
  ensureRust();
  const profile = SETTINGS.profiles[kind];
  const packages = MODULES.flatMap((name) => ["--package", `trunkline-${name}`]);
  const modules = [...packages, "--target", WASM_TARGET, "--target-dir", MODULES_FOLDER];
  const tool = ["--package", "trunkline-bindgen", "--example", "bindgen", "--target-dir", TOOL_FOLDER];
  await Promise.all([
    runBeside("cargo", ["build", "--locked", "--profile", profile, ...modules], {
      RUSTFLAGS: SETTINGS.rustflags.join(" "),
    }),
    runBeside("cargo", ["build", "--locked", "--quiet", "--profile", "tool", ...tool]),
  ]);
  const folder = join(MODULES_FOLDER, WASM_TARGET, profile);
  await Promise.all(MODULES.map((name) => bind(name, join(folder, `trunkline_${name}.wasm`), kind)));
}

async function bind(name: string, compiled: string, kind: Profile): Promise<void> {
  const stamp = join(WASM_FOLDER, `${name}.built-from`);
  const tool = join(
    TOOL_FOLDER,
    "tool",
    "examples",
    process.platform === "win32" ? "bindgen.exe" : "bindgen",
  );
  const digest = createHash("sha256").update(readFileSync(compiled)).update(readFileSync(tool)).digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  await runBeside(tool, [compiled, WASM_FOLDER, name, kind]);
  const module = join(WASM_FOLDER, `${name}_bg.wasm`);
  console.log(`  ${module}: ${Math.round(statSync(module).size / 1000)} kB`);
  writeFileSync(stamp, digest);
}
