// What the npm scripts do.
import { readdirSync } from "node:fs";
import { run, runBeside, runPackage, say, TaskError } from "./shell.ts";
import {
  ensureChromium,
  ensureFirefox,
  ensureHeadlessChromium,
  ensureRust,
  ensureRustLinters,
} from "./toolchain.ts";
import { buildWasm, type Profile } from "./wasm.ts";

const PRETTIER_FILES = ["www", "scripts", "tests", "eslint.config.js"];

const web = () => import("./web.ts");

const MINUTES: Record<Profile, number> = { quick: 4, release: 5 };

async function buildWeb(profile: Profile = "release"): Promise<void> {
  say(
    `Compiling the WebAssembly. The first time, this takes about ${MINUTES[profile]} minutes on two cores.`,
  );
  await buildWasm(profile);
  await (await web()).build();
}

function lintRust(): void {
  say("Checking the Rust: rustfmt and clippy");
  run("cargo", ["fmt", "--all", "--check"]);
  run("cargo", ["clippy", "--locked", "--workspace", "--all-targets", "--", "--deny", "warnings"]);
}

function lintTypeScript(): void {
  say("Checking the TypeScript: prettier, eslint and tsc");
  runPackage("prettier", "prettier", ["--check", ...PRETTIER_FILES]);
  runPackage("eslint", "eslint", ["--max-warnings", "0"]);
  for (const project of [".", "www/service-worker"]) runPackage("typescript", "tsc", ["--project", project]);
}

function runNodeTests(folder: string): void {
  const files = readdirSync(folder).filter((name) => name.endsWith(".test.js"));
  const flags = ["--import", "tsx", "--test", "--test-reporter", "spec", "--test-concurrency", "2"];
  run(process.execPath, [...flags, ...files.map((name) => `${folder}/${name}`)]);
}

const TASKS: Record<string, () => Promise<void> | void> = {
  async start() {
    await buildWeb("quick");
    run(process.execPath, [
      "pkg/launcher.js",
      "--no-open",
      ...(process.env.PORT ? ["--port", process.env.PORT] : []),
    ]);
  },

  /** What the npm package holds. */
  prepare: () => buildWeb(),

  async build() {
    await buildWeb();
    say("Building the command line into target/release/");
    run("cargo", ["build", "--release", "--locked"]);
  },

  /** The two halves share no file, and each alone would leave a core idle for much of its time. */
  async test() {
    const browsers = { CHROMIUM: ensureHeadlessChromium(), FIREFOX: ensureFirefox() };
    ensureRust();
    ensureRustLinters();
    const half = (task: string) =>
      runBeside(process.execPath, ["--import", "tsx", "scripts/tasks.ts", task], browsers);
    const ends = await Promise.allSettled([half("test-rust"), half("test-web")]);
    for (const end of ends) if (end.status === "rejected") throw end.reason;
    say("All checks passed");
  },

  "test-rust"() {
    lintRust();
    say("Running the Rust tests");
    run("cargo", ["test", "--locked", "--no-fail-fast"]);
  },

  async "test-web"() {
    await buildWeb();
    await (await web()).check();
    lintTypeScript();
    say("Running the Node tests");
    runNodeTests("tests/node");
    say("Running the browser tests");
    runNodeTests("tests/browser");
  },

  async soak() {
    await buildWeb();
    run(process.execPath, ["--test", "--test-reporter", "spec", "tests/soak/soak.test.js"], {
      CHROMIUM: ensureChromium(),
    });
  },

  /** Rewrites everything that is generated or formatted. */
  async format() {
    ensureRust();
    run("cargo", ["fmt", "--all"]);
    run("cargo", ["test", "--test", "typescript"], { UPDATE_TYPES: "1" });
    runPackage("prettier", "prettier", ["--write", "--log-level", "warn", ...PRETTIER_FILES]);
    await buildWasm("quick");
    await (await web()).updateReference();
  },
};

try {
  const task = TASKS[process.argv[2] ?? ""];
  if (!task) throw new TaskError(`The tasks are: ${Object.keys(TASKS).join(", ")}.`);
  await task();
} catch (error) {
  if (!(error instanceof TaskError)) throw error;
  console.error(`✗ ${error.message}`);
  process.exitCode = 1;
}
