// Builds the npm package into pkg/.
import { copyFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, buildSync } from "esbuild";
import { TOWNS_FILE } from "../www/src/engine/platform.ts";
import { runPackage, say } from "./shell.ts";
import { moduleArguments, WASM_FOLDER } from "./wasm.ts";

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

export function buildPackage(): void {
  say(`Building the npm package into ${PACKAGE_FOLDER}/`);
  rmSync(PACKAGE_FOLDER, { recursive: true, force: true });
  const target = (name: string) => join(PACKAGE_FOLDER, name);
  bundle("api/node.ts", target("node.js"), { format: "esm", platform: "node" });
  bundle("api/browser.ts", target("browser.js"), { format: "esm" });
  bundle("platform/node-worker.ts", target("node-worker.js"), { format: "esm", platform: "node" });
  bundle("platform/browser-worker.ts", target("browser-worker.js"), { format: "iife", minify: true });
  for (const name of moduleArguments().keys())
    copyFileSync(join(WASM_FOLDER, `${name}_bg.wasm`), target(`${name}.wasm`));
  copyFileSync(join("src/import", TOWNS_FILE), target(TOWNS_FILE));
  runPackage("typescript", "tsc", ["--project", "www/tsconfig.package.json"]);
}
