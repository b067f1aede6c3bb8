// Running other programs, and saying what is going on.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";

/** A failure whose message is all that its reader needs. */
export class TaskError extends Error {}

export function say(activity: string): void {
  console.log(`▸ ${activity}`);
}

export function run(program: string, args: string[], env: Record<string, string> = {}): void {
  const { status, error } = spawnSync(program, args, { stdio: "inherit", env: { ...process.env, ...env } });
  if (status !== 0) throw failure(program, args, error);
}

/** Like `run`, but others can run meanwhile. */
export function runBeside(program: string, args: string[], env: Record<string, string> = {}): Promise<void> {
  return new Promise((resolve, reject) => {
    spawn(program, args, { stdio: "inherit", env: { ...process.env, ...env } })
      .on("error", (error) => reject(failure(program, args, error)))
      .on("close", (status) => (status === 0 ? resolve() : reject(failure(program, args))));
  });
}

function failure(program: string, args: string[], cause?: Error): TaskError {
  return new TaskError(`${[program, ...args].join(" ")} failed. ${cause?.message ?? ""}`);
}

/** What a program prints, or undefined if it is missing or fails. */
export function ask(program: string, args: string[]): string | undefined {
  const { status, stdout } = spawnSync(program, args, { encoding: "utf8", maxBuffer: Infinity });
  return status === 0 ? stdout.trim() : undefined;
}

export function runPackage(name: string, program: string, args: string[]): void {
  run(process.execPath, [packageScript(name, program), ...args]);
}

/** A program from an npm package, to run without the shell that its shim would need on Windows. */
export function packageScript(name: string, program: string): string {
  const folder = join("node_modules", name);
  const { bin } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as {
    bin: string | Record<string, string>;
  };
  return join(folder, typeof bin === "string" ? bin : (bin[program] ?? program));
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
