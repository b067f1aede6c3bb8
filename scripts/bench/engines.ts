// One trial of each engine. Each starts in a fresh worker, so that its memory is that of the case alone.
import { fork } from "node:child_process";
import type { Engine } from "../../www/src/engine/engine.ts";
import { InputError } from "../../www/src/engine/errors.ts";
import type { Case } from "./cases.ts";
import type { HighsTask } from "./highs-process.ts";
import { NOTHING, PROVED_GAP, Stopwatch, type Trial, whenWarm } from "./trial.ts";

/** HiGHS looks at its clock rarely in some steps. This much later than its limit, it is ended. */
const OVERTIME_SECONDS = 60;

export interface Limits {
  timeLimit: number;
  workers: number;
}

export function tryTrunkline(
  engine: Engine,
  { source }: Case,
  { timeLimit, workers }: Limits,
): Promise<Trial> {
  engine.rest();
  engine.wake();
  let solves = 0;
  return whenWarm(async (timeLimit) => {
    // A worker keeps the text that it read last, and only a new name makes it read again, as HiGHS must.
    const renamed = { ...source, name: `${++solves}-${source.name}` };
    const watch = new Stopwatch();
    const { outcome, memoryBytes } = await engine.solve({
      source: renamed,
      options: { timeLimit, gap: PROVED_GAP, threads: workers },
      onProgress: ({ objective, gap }) => watch.note(objective, gap),
    }).finished;
    watch.note(outcome.objective, outcome.gap);
    return watch.finish(outcome.status === "optimal", memoryBytes);
  }, timeLimit);
}

/** Undefined if the plan's model is too large to be written. */
export async function tryHighs(engine: Engine, problem: Case, timeLimit: number): Promise<Trial | undefined> {
  const model = await modelOf(engine, problem);
  if (!model) return undefined;
  const child = fork(new URL("highs-process.ts", import.meta.url), { serialization: "advanced" });
  const timer = setTimeout(() => child.kill(), (timeLimit + OVERTIME_SECONDS) * 1000);
  return new Promise<Trial>((resolve) => {
    child.on("message", (message: Trial | "ready") => {
      if (message === "ready") child.send({ model, timeLimit } satisfies HighsTask);
      else resolve(message);
    });
    child.on("exit", () => resolve(NOTHING));
  }).finally(() => {
    clearTimeout(timer);
    child.kill();
  });
}

async function modelOf(engine: Engine, { source }: Case): Promise<HighsTask["model"] | undefined> {
  if (!source.name.endsWith(".json"))
    return {
      format: source.name.endsWith(".lp") ? "lp" : "mps",
      data: new TextEncoder().encode(source.text),
    };
  try {
    return {
      format: "mps",
      data: await engine.exchange.exportPlan(JSON.parse(source.text), undefined, "mps"),
    };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
