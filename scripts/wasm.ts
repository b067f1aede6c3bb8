// Builds the WebAssembly modules into build/wasm, as wasm-pack.toml says.
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { parse } from "smol-toml";
import { packageScript, run, runBeside, say } from "./shell.ts";
import { ensureRust, ensureWasmBindgen, WASM_TARGET } from "./toolchain.ts";

export const WASM_FOLDER = "build/wasm";
const SETTINGS_FILE = "wasm-pack.toml";

interface Settings {
  profile: string;
  rustflags: string[];
  "wasm-bindgen": string[];
  "wasm-opt": string[];
  modules: Record<string, { feature: string; "opt-level"?: string | number; "wasm-opt"?: boolean }>;
}

function readSettings(): Settings {
  return parse(readFileSync(SETTINGS_FILE, "utf8")) as unknown as Settings;
}

/** The arguments that select each module's code, for cargo and for clippy. */
export function moduleArguments(): Map<string, string[]> {
  const select = (feature: string) => [
    "--lib",
    "--target",
    WASM_TARGET,
    "--no-default-features",
    "--features",
    feature,
  ];
  return new Map(
    Object.entries(readSettings().modules).map(([name, { feature }]) => [name, select(feature)]),
  );
}

/** Side by side, since linking and optimising a module each keep only one core busy. */
export async function buildWasm(): Promise<void> {
  ensureRust();
  ensureWasmBindgen();
  const settings = readSettings();
  const profile = process.env.TRUNKLINE_PROFILE ?? settings.profile;
  const build = async ([name, selection]: [string, string[]]) => {
    say(`Building the WebAssembly module "${name}"`);
    // Both modules are the same crate, so in one folder each would make the other out of date.
    const folder = join("target", `wasm-${name}`);
    const output = ["--crate-type", "cdylib", "--profile", profile, "--target-dir", folder];
    const level = settings.modules[name]?.["opt-level"];
    if (level) output.push("--config", `profile.${profile}.opt-level=${JSON.stringify(level)}`);
    await runBeside("cargo", ["rustc", "--locked", ...selection, ...output], {
      RUSTFLAGS: settings.rustflags.join(" "),
    });
    await bindAndOptimise(
      name,
      join(folder, WASM_TARGET, profile, "trunkline.wasm"),
      settings,
      profile === settings.profile && settings.modules[name]?.["wasm-opt"] !== false,
    );
  };
  await Promise.all([...moduleArguments()].map(build));
}

async function bindAndOptimise(
  name: string,
  compiled: string,
  settings: Settings,
  optimise: boolean,
): Promise<void> {
  const stamp = join(WASM_FOLDER, `${name}.built-from`);
  const inputs = createHash("sha256")
    .update(readFileSync(compiled))
    .update(readFileSync(SETTINGS_FILE))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === inputs) return;

  // wasm-opt needs the functions' names, and drops them itself.
  const flags = [...settings["wasm-bindgen"], ...(optimise ? [] : ["--remove-name-section"])];
  run("wasm-bindgen", [compiled, "--out-dir", WASM_FOLDER, "--out-name", name, ...flags]);
  const module = join(WASM_FOLDER, `${name}_bg.wasm`);
  if (optimise)
    await runBeside(process.execPath, [
      packageScript("binaryen", "wasm-opt"),
      module,
      "-o",
      module,
      ...settings["wasm-opt"],
    ]);
  console.log(`  ${module}: ${Math.round(statSync(module).size / 1000)} kB`);
  writeFileSync(stamp, inputs);
}
