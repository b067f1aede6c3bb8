// Running other programs, and saying what is going on.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";

/** A failure whose message is all that its reader needs. */
export class TaskError extends Error {}

export function say(activity: string): void {
  console.log(`▸ ${activity}`);
}

export function run(program: string, args: string[], env: Record<string, string> = {}): void {
  const { status, error } = spawnSync(program, args, { stdio: "inherit", env: { ...process.env, ...env } });
  if (status !== 0) throw new TaskError(`${[program, ...args].join(" ")} failed. ${error?.message ?? ""}`);
}

/** What a program prints, or undefined if it is missing or fails. */
export function ask(program: string, args: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: "utf8" });
  return status === 0 ? stdout.trim() : undefined;
}

/** Runs a program from an npm package, without the shell that its shim would need on Windows. */
export function runPackage(name: string, program: string, args: string[]): void {
  const folder = join("node_modules", name);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as {
    bin: string | Record<string, string>;
  };
  run(process.execPath, [join(folder, typeof bin === "string" ? bin : (bin[program] ?? program)), ...args]);
}

export function findOnPath(program: string): string | undefined {
  const name = process.platform === "win32" ? `${program}.exe` : program;
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
}

export function putFirstOnPath(folder: string): void {
  process.env.PATH = `${folder}${delimiter}${process.env.PATH ?? ""}`;
}
