// Traces, the playground and Erlang B. The code behind them is only downloaded when it is first needed.
import type { Exploration, Loss, Outcome, Switches, Trace } from "./core-types.ts";
import type { Pool } from "./pool.ts";
import type { CoreOptions, Source } from "./protocol.ts";
import { SolveRun } from "./solve-run.ts";
import { toJson } from "./source.ts";
import { stoppable } from "./stoppable.ts";

const MAX_STEPS = 10_000;
const PLAYGROUND_SECONDS = 5;
/** For a solve that only counts the work of another choice of switches. */
const TRIAL_SECONDS = 1;

export class Teaching {
  private readonly pool: Pool;

  constructor(pool: Pool) {
    this.pool = pool;
  }

  async trace(
    source: Source,
    options: CoreOptions,
    signal: AbortSignal,
  ): Promise<{ trace: Trace; outcome: Outcome }> {
    const run = new SolveRun(this.pool, { source, options, mostSteps: MAX_STEPS });
    const { outcome, recording, failure } = await stoppable(run, signal);
    if (!recording) throw new Error(failure ?? "The run was stopped, and its steps were lost.");
    const result = toJson({ ...outcome, tables: {} });
    const trace = await this.pool.useExtras(
      (bridge) => bridge.call("narrate", source, recording, result),
      signal,
    );
    return { trace: JSON.parse(trace) as Trace, outcome };
  }

  /** `text` is a model in LP format. */
  explore(text: string, switches: Switches, signal: AbortSignal): Promise<Exploration> {
    return this.solveModel(text, switches, MAX_STEPS, PLAYGROUND_SECONDS, signal);
  }

  /** Like `explore`, briefly and without the steps. */
  async tryOut(text: string, switches: Switches, signal: AbortSignal): Promise<Outcome> {
    return (await this.solveModel(text, switches, 0, TRIAL_SECONDS, signal)).outcome;
  }

  async askMicrolp(text: string, switches: Switches, signal: AbortSignal): Promise<Outcome> {
    const outcome = await this.pool.useExtras(
      (bridge) => bridge.call("exploreElsewhere", text, switches, PLAYGROUND_SECONDS),
      signal,
    );
    return JSON.parse(outcome) as Outcome;
  }

  async losses(erlangs: number, circuitsPerGroup: number, groups: number): Promise<Loss[]> {
    const losses = await this.pool.useExtras((bridge) =>
      bridge.call("losses", erlangs, circuitsPerGroup, groups),
    );
    return JSON.parse(losses) as Loss[];
  }

  private async solveModel(
    text: string,
    switches: Switches,
    steps: number,
    seconds: number,
    signal: AbortSignal,
  ) {
    const json = await this.pool.useExtras(
      (bridge) => bridge.call("explore", text, switches, steps, seconds),
      signal,
    );
    return JSON.parse(json) as Exploration;
  }
}
