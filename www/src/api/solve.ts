import type { Pool } from "../engine/pool.ts";
import type { CoreOptions } from "../engine/protocol.ts";
import { SolveRun } from "../engine/solve-run.ts";
import { stoppable } from "../engine/stoppable.ts";
import { planSource, toJson } from "../engine/source.ts";
import {
  hasTables,
  isObject,
  optionFaults,
  planFaults,
  refuseAny,
  type Rules,
  withoutLines,
} from "./arguments.ts";
import type { Design, solve, SolveOptions } from "./index.ts";

const MAX_WORKERS = 64;

const isWhole = (value: unknown, least: number, most = Number.MAX_SAFE_INTEGER) =>
  Number.isInteger(value) && Number(value) >= least && Number(value) <= most;

export const OPTIONS: Rules<SolveOptions> = {
  method: ["a method's name", (value) => typeof value === "string"],
  timeLimit: ["a number of seconds", (value) => typeof value === "number"],
  gap: ["a number", (value) => typeof value === "number"],
  seed: ["a whole number, 0 or more", (value) => isWhole(value, 0)],
  iterations: ["a whole number, 1 or more", (value) => isWhole(value, 1)],
  workers: [`a whole number from 1 to ${MAX_WORKERS}`, (value) => isWhole(value, 1, MAX_WORKERS)],
  start: ["a result, with its tables", hasTables],
  signal: ["an AbortSignal", (value) => isObject(value) && "aborted" in value],
  onProgress: ["a function", (value) => typeof value === "function"],
};

export function createSolve(pool: Pool): typeof solve {
  return (plan, options = {}) => {
    // Within a promise, so that every failure is a rejection.
    const running = new Promise<SolveRun>((resolve) => {
      refuseAny([...optionFaults(options, OPTIONS), ...planFaults(plan)]);
      const start = options.start && toJson(options.start.tables);
      const onProgress = options.onProgress;
      resolve(
        new SolveRun(pool, { source: planSource(plan), options: coreOptions(options), start, onProgress }),
      );
    });
    const result = running.then(
      async (run) => (await stoppable(run, options.signal).catch(withoutLines)).outcome,
    );
    return Object.assign(result, {
      offer: async (design: Design) => (await running).offer(toJson(design.tables)),
    });
  };
}

export function coreOptions({
  method,
  timeLimit,
  gap,
  seed,
  iterations,
  workers,
}: SolveOptions): CoreOptions {
  const given = Object.entries({ method, timeLimit, gap, seed, iterations, threads: workers });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
