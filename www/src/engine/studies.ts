// Questions about a design. The code that answers them is only downloaded when it is first needed.
import type {
  Bill,
  BusinessCase,
  Comparison,
  Failures,
  Inquiry,
  Outcome,
  Plan,
  Portrait,
  Premises,
  Trial,
  Valued,
  View,
  Weighed,
  Why,
} from "./core-types.ts";
import type { Pool } from "./pool.ts";
import type { CoreOptions, Json } from "./protocol.ts";
import { SolveRun } from "./solve-run.ts";
import { joinJson, planSource, toJson } from "./source.ts";
import { stoppable } from "./stoppable.ts";

/** A plan, and a result for it if there is one. */
export interface Side {
  plan: Json;
  result?: Json | undefined;
}

/** Ids by table. */
export type RowNames = Partial<Record<string, string[]>>;

export interface Tried extends Weighed {
  caveat: string | null;
  result: Outcome;
}

interface Answers {
  bill: Bill;
  premises: Premises;
  why: Why;
  portrait: Portrait;
  business: BusinessCase;
  values: Valued;
  locks: Trial | null;
  protection: Trial | null;
  failures: Failures;
  outage: View | null;
  taken: RowNames;
  drawn: Plan;
  ip: Plan;
  changes: Comparison;
  compare: Comparison;
}

export class Studies {
  private readonly pool: Pool;

  constructor(pool: Pool) {
    this.pool = pool;
  }

  async ask<Asked extends Inquiry>(
    inquiry: Asked,
    first: Side,
    second?: Side,
    signal?: AbortSignal,
  ): Promise<Answers[Asked["ask"]]> {
    const write = ({ plan, result }: Side) => joinJson({ plan, result });
    const answer = await this.pool.useExtras(
      (bridge) => bridge.call("study", toJson(inquiry), write(first), second && write(second)),
      signal,
    );
    return JSON.parse(answer) as Answers[Asked["ask"]];
  }

  businessBook({ plan, result }: Side): Promise<Uint8Array> {
    return this.pool.useExtras((bridge) => bridge.call("businessBook", joinJson({ plan, result })));
  }

  /** Solves a plan that a study has made. */
  async solve(plan: Plan, options: CoreOptions, signal?: AbortSignal, start?: Json): Promise<Outcome> {
    return (await stoppable(new SolveRun(this.pool, { source: planSource(plan), options, start }), signal))
      .outcome;
  }

  /** Solves a variant of a plan. One that only releases locks starts from `design`, the plan's own. */
  async attempt(
    { plan, baseline, caveat }: Trial,
    design: object,
    options: CoreOptions,
    signal?: AbortSignal,
  ): Promise<Tried> {
    const start = baseline.releases ? toJson(design) : undefined;
    const result = await this.solve(plan, options, signal, start);
    const { objective, bound, status } = result;
    const weighed = await this.pool.useExtras((bridge) =>
      bridge.call("weigh", toJson({ ...plan, tables: {} }), baseline, toJson({ objective, bound, status })),
    );
    return { ...weighed, caveat, result };
  }
}
