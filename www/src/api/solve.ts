import { InputError } from "../engine/errors.ts";
import type { Platform } from "../engine/platform.ts";
import { Pool } from "../engine/pool.ts";
import type { CoreOptions } from "../engine/protocol.ts";
import { SolveRun } from "../engine/solve-run.ts";
import { planSource, toJson } from "../engine/source.ts";
import type { Design, solve, SolveOptions } from "./index.ts";

const MOST_WORKERS = 64;

const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

const isWhole = (value: unknown, least: number, most = Number.MAX_SAFE_INTEGER) =>
  Number.isInteger(value) && Number(value) >= least && Number(value) <= most;

/** What each option must be. The core checks the rest. */
const OPTIONS: Record<keyof SolveOptions, [expected: string, holds: (value: unknown) => boolean]> = {
  method: ["a method's name", (value) => typeof value === "string"],
  timeLimit: ["a number of seconds", (value) => typeof value === "number"],
  gap: ["a number", (value) => typeof value === "number"],
  seed: ["a whole number, 0 or more", (value) => isWhole(value, 0)],
  iterations: ["a whole number, 1 or more", (value) => isWhole(value, 1)],
  workers: [`a whole number from 1 to ${MOST_WORKERS}`, (value) => isWhole(value, 1, MOST_WORKERS)],
  start: [
    "a result, with its tables",
    (value) => isObject(value) && "tables" in value && isObject(value.tables),
  ],
  signal: ["an AbortSignal", (value) => isObject(value) && "aborted" in value],
  onProgress: ["a function", (value) => typeof value === "function"],
};

export function createSolve(platform: Platform): typeof solve {
  const pool = new Pool(platform);
  return (plan, options = {}) => {
    // Within a promise, so that every failure is a rejection.
    const running = new Promise<SolveRun>((resolve) => {
      checkArguments(plan, options);
      const start = options.start && toJson(options.start.tables);
      const onProgress = options.onProgress;
      resolve(
        new SolveRun(pool, { source: planSource(plan), options: coreOptions(options), start, onProgress }),
      );
    });
    const result = running.then((run) => finish(run, options.signal));
    return Object.assign(result, {
      offer: async (design: Design) => (await running).offer(toJson(design.tables)),
    });
  };
}

async function finish(run: SolveRun, signal: AbortSignal | undefined) {
  const stop = () => run.stop();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  try {
    return (await run.finished).outcome;
  } catch (error) {
    // The core read text that the caller never saw, so its line numbers mean nothing here.
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      error.problems.map((problem) => (problem.place.line ? { ...problem, place: {} } : problem)),
    );
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}

function checkArguments(plan: unknown, options: SolveOptions): void {
  const messages = Object.entries(options).flatMap(([name, value]: [string, unknown]) => {
    if (!Object.hasOwn(OPTIONS, name))
      return [`There is no option "${name}". There are: ${Object.keys(OPTIONS).join(", ")}.`];
    const [expected, holds] = OPTIONS[name as keyof SolveOptions];
    return value === undefined || holds(value) ? [] : [`The option ${name} must be ${expected}.`];
  });
  if (!isObject(plan)) messages.push("The plan must be an object. If it is JSON text, parse it first.");
  if (messages.length > 0) throw new InputError(messages.map((message) => ({ place: {}, message })));
}

function coreOptions({ method, timeLimit, gap, seed, iterations, workers }: SolveOptions): CoreOptions {
  const given = Object.entries({ method, timeLimit, gap, seed, iterations, threads: workers });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
