// Builds the npm package into pkg/.
import { copyFileSync, rmSync } from "node:fs";
import { join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { type BuildOptions, buildSync } from "esbuild";
import { Engine } from "../www/src/engine/engine.ts";
import { TOWNS_FILE } from "../www/src/engine/platform.ts";
import { nodePlatform } from "../www/src/platform/node.ts";
import { runPackage, say } from "./shell.ts";
import { MODULES, WASM_FOLDER } from "./wasm.ts";

export const PACKAGE_FOLDER = "pkg";

export function bundle(entry: string, outfile: string, options: BuildOptions): void {
  buildSync({
    entryPoints: [join("www/src", entry)],
    outfile,
    bundle: true,
    target: "es2023",
    logLevel: "warning",
    ...options,
  });
}

export function packagedEngine(): Engine {
  return new Engine(nodePlatform(pathToFileURL(PACKAGE_FOLDER + sep)));
}

export function buildPackage(): void {
  say(`Building the npm package into ${PACKAGE_FOLDER}/`);
  rmSync(PACKAGE_FOLDER, { recursive: true, force: true });
  const target = (name: string) => join(PACKAGE_FOLDER, name);
  bundle("api/node.ts", target("node.js"), { format: "esm", platform: "node" });
  bundle("api/browser.ts", target("browser.js"), { format: "esm" });
  bundle("launcher/main.ts", target("launcher.js"), { format: "esm", platform: "node" });
  bundle("platform/node-worker.ts", target("node-worker.js"), { format: "esm", platform: "node" });
  bundle("platform/browser-worker.ts", target("browser-worker.js"), { format: "iife", minify: true });
  for (const name of MODULES) copyFileSync(join(WASM_FOLDER, `${name}_bg.wasm`), target(`${name}.wasm`));
  copyFileSync(join("crates/io/src/import", TOWNS_FILE), target(TOWNS_FILE));
  runPackage("typescript", "tsc", ["--project", "www/tsconfig.package.json"]);
}
