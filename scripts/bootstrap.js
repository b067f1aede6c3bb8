// Installs the npm packages if they are missing or out of date, and then runs a task from tasks.ts.
// It is plain JavaScript because nothing that reads TypeScript may be installed yet.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const STAMP = "node_modules/.installed-from";

// npm asks for "prepare" before it packs, and when it installs us from git. It also asks after any install here, for nothing.
const { npm_command: command = "", INIT_CWD: calledFrom } = process.env;
const isPreparing = process.argv[2] === "prepare";
if (isPreparing && ["install", "ci"].includes(command) && calledFrom === process.cwd()) process.exit(0);
// What `npm pack` prints is read by programs.
/** @type {import("node:child_process").StdioOptions} */
const stdio = isPreparing ? ["inherit", process.stderr, process.stderr] : "inherit";

const lock = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== lock) {
  console.error("▸ Installing the npm packages");
  const install = spawnSync(
    "npm ci --include=dev --ignore-scripts --global=false --dry-run=false --no-audit --no-fund",
    {
      stdio,
      shell: true,
    },
  );
  if (install.status !== 0) process.exit(install.status ?? 1);
  writeFileSync(STAMP, lock);
}

const task = ["--import", "tsx", "scripts/tasks.ts", ...process.argv.slice(2)];
process.exit(spawnSync(process.execPath, task, { stdio }).status ?? 1);
