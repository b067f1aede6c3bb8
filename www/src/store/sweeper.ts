// Solves the open plan for several values of one setting.
import { computed, signal } from "@preact/signals";
import type { Field, Outcome, Plan, Sweep as Study } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { messageOf } from "../engine/errors.ts";
import { MAX_WORKERS } from "../engine/pool.ts";
import { planSource } from "../engine/source.ts";
import { sweepable, type SweepRun } from "../engine/sweep-run.ts";
import type { PlanDocument } from "./document.ts";
import { setSetting } from "./edits.ts";
import type { Store } from "./store.ts";

export interface Sweep {
  document: PlanDocument;
  field: Field;
  points: { value: number; outcome: Outcome | undefined }[];
  timeLimit: number;
  running: boolean;
  failure?: string;
}

export class Sweeper {
  /** The last sweep of the open file. */
  readonly sweep = computed(() =>
    this.last.value?.document.opening === this.store.document.value?.opening ? this.last.value : undefined,
  );

  /** A sweep holds for as long as only its own setting changes. */
  readonly holds = computed(() => {
    const [sweep, plan] = [this.sweep.value, this.store.plan.value];
    if (!sweep || plan?.tables !== sweep.document.plan.tables) return false;
    const otherSettings = (of: Plan) => JSON.stringify(setSetting(sweep.field, null).apply(of).settings);
    return otherSettings(plan) === otherSettings(sweep.document.plan);
  });

  private readonly last = signal<Sweep | undefined>(undefined);
  private readonly store: Store;
  private readonly engine: Engine;
  private run: SweepRun | undefined;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.engine = engine;
  }

  async start(field: Field, values: number[], timeLimit: number): Promise<void> {
    const document = this.store.scenario.value;
    if (!document) return;
    this.stop();
    let sweep: Sweep = {
      document,
      field,
      points: values.map((value) => ({ value, outcome: undefined })),
      timeLimit,
      running: true,
    };
    const update = (change: Partial<Sweep>) => {
      if (this.run === run) this.last.value = sweep = { ...sweep, ...change };
    };
    const run = (this.run = this.engine.sweep({
      count: values.length,
      sourceAt: (index) => planSource(setSetting(field, values[index] ?? null).apply(document.plan)),
      options: {
        method: this.store.solveSettings.value.method,
        timeLimit,
        threads: Math.min(MAX_WORKERS, navigator.hardwareConcurrency || 1),
      },
      onPoint: (outcome, index) => {
        update({ points: sweep.points.map((point, at) => (at === index ? { ...point, outcome } : point)) });
      },
    }));
    update({});
    await run.finished.catch((error: unknown) => update({ failure: messageOf(error) }));
    update({ running: false });
  }

  /** One that the plan itself names. */
  async startStudy({ setting, values }: Study): Promise<void> {
    const field = sweepable(this.store.description.value, this.store.plan.value).find(
      ({ name }) => name === setting,
    );
    this.store.viewState.panel.value = "sweep";
    if (field) await this.start(field, values, this.store.quietLimit);
    else
      this.store.notice.value = {
        tone: "error",
        text: `The plan names a sweep of "${setting}", which is no numeric setting.`,
      };
  }

  stop(): void {
    this.run?.stop();
  }

  /** Sets the plan to a point's value, and shows the point's result. */
  async open(index: number): Promise<void> {
    const [sweep, document] = [this.sweep.value, this.store.scenario.value];
    const point = sweep?.points[index];
    if (!sweep || !point?.outcome || !document || !this.holds.value) return;
    const edit = setSetting(sweep.field, point.value);
    const revised = { ...document, plan: edit.apply(document.plan), problem: Symbol() };
    // The result is in the cache before the plan changes, so that nothing is solved again.
    await this.store.solver.shelve(revised, point.outcome);
    if (this.store.scenario.value === document) this.store.revise(edit.label, revised);
  }
}
