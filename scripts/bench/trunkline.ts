// One trial of Trunkline. It starts in fresh workers, so that their memory is that of the case alone.
import type { Engine } from "../../www/src/engine/engine.ts";
import type { Case } from "./cases.ts";
import { PROVED_GAP, Stopwatch, type Trial, whenWarm } from "./trial.ts";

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
