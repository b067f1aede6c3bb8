// Solves the open plan for several values of one setting.
import { signal } from "@preact/signals";
import type { Field, Plan } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { messageOf } from "../engine/errors.ts";
import type { SolveRun } from "../engine/solve-run.ts";
import { planSource } from "../engine/source.ts";
import { setSetting } from "./edits.ts";

const SECONDS_PER_VALUE = 2;

export interface Sweep {
  plan: Plan;
  field: Field;
  points: { value: number; figures: Record<string, number> }[];
  running: boolean;
  failure?: string;
}

export class Sweeper {
  readonly sweep = signal<Sweep | undefined>(undefined);

  private readonly engine: Engine;
  private run: SolveRun | undefined;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  async start(plan: Plan, field: Field, values: number[]): Promise<void> {
    let sweep: Sweep = (this.sweep.value = { plan, field, points: [], running: true });
    for (const [index, value] of values.entries()) {
      const source = planSource(setSetting(field, value).apply(plan));
      this.run = this.engine.solve({ source, options: { timeLimit: SECONDS_PER_VALUE } });
      const change = await this.run.finished.then(
        ({ outcome }) => ({ points: [...sweep.points, { value, figures: outcome.figures }] }),
        (error: unknown) => ({ failure: messageOf(error) }),
      );
      if (this.sweep.value !== sweep) return;
      sweep = this.sweep.value = { ...sweep, ...change, running: index + 1 < values.length };
    }
  }

  /** A sweep holds for as long as only its own setting changes. */
  turnTo(plan: Plan | undefined): void {
    const sweep = this.sweep.peek();
    if (!sweep) return;
    const otherSettings = (of: Plan) => JSON.stringify(setSetting(sweep.field, null).apply(of).settings);
    if (plan?.tables === sweep.plan.tables && otherSettings(plan) === otherSettings(sweep.plan)) return;
    this.run?.stop();
    this.sweep.value = undefined;
  }
}
