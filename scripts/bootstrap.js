// Installs the npm packages if they are missing or out of date, and then runs a task from tasks.ts.
// It is plain JavaScript because nothing that reads TypeScript may be installed yet.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const STAMP = "node_modules/.installed-from";

const lock = createHash("sha256").update(readFileSync("package-lock.json")).digest("hex");
if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== lock) {
  console.log("▸ Installing the npm packages");
  const install = spawnSync("npm ci --include=dev --no-audit --no-fund", { stdio: "inherit", shell: true });
  if (install.status !== 0) process.exit(install.status ?? 1);
  writeFileSync(STAMP, lock);
}

const task = ["--import", "tsx", "scripts/tasks.ts", ...process.argv.slice(2)];
process.exit(spawnSync(process.execPath, task, { stdio: "inherit" }).status ?? 1);
