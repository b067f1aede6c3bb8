// Makes today's design follow the edits of its plan.
import { effect, untracked } from "@preact/signals";
import type { Outcome } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { InputError, messageOf } from "../engine/errors.ts";
import type { RowNames } from "../engine/studies.ts";
import { carriedOver, decisionsIn, leavesOrphans } from "./decisions.ts";
import type { Version, Drift, PlanDocument, Tables } from "./document.ts";
import {
  FILLED_IN_HASTE,
  fillIn,
  planAsMarked,
  takenRows,
  withCandidatesFree,
  withPathsOf,
} from "./filling.ts";
import type { Store } from "./store.ts";
import { isGenerated, isRebuilt, namesLeft, type Successor, successorIn } from "./succession.ts";

const REFILLED = "Today's design could not stay as it was, so its routes and sizes were filled in again.";
const MAX_NAMED = 4;

/** What today's design is after the edits, with what to tell of that. */
type Followed = Pick<PlanDocument, "present" | "drift"> & { news?: string };

export class Follower {
  private readonly store: Store;
  private readonly engine: Engine;
  private job: { drift: Drift; control: AbortController; done: Promise<void> } | undefined;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.engine = engine;
    effect(() => {
      // The plan must have no problems, and its generated candidates be known.
      const document = store.scenario.value;
      const isChecked = document?.problem === store.inspected.value?.document.problem;
      untracked(() => this.turnTo(isChecked ? document : undefined));
    });
  }

  /** Resolves once the open scenario's design has followed as far as it can. */
  async settled(): Promise<void> {
    await this.store.checking;
    while (this.job) await this.job.done;
  }

  stop(): void {
    this.job?.control.abort();
    this.job = undefined;
  }

  private turnTo(document: PlanDocument | undefined): void {
    const drift = document?.drift?.isSettled ? undefined : document?.drift;
    if (drift === this.job?.drift) return;
    this.stop();
    if (!document?.present || !drift || this.store.isClosed) return;
    const control = new AbortController();
    const now = { plan: document.plan, tables: this.store.tables.value };
    const done = this.follow(document.present, drift, now, control.signal)
      .catch((error: unknown) => stuck(document.present, drift, messageOf(error)))
      .then((followed) => {
        if (!control.signal.aborted) this.take(followed);
      });
    this.job = { drift, control, done };
  }

  /** It belongs to the edit's own step. */
  private take({ news, ...followed }: Followed): void {
    this.job = undefined;
    const document = this.store.scenario.value;
    if (document) this.store.amend({ ...document, ...followed });
    if (news === undefined) return;
    const earlier = this.store.notice.value;
    if (earlier && !earlier.passing) return;
    this.store.notice.value = {
      tone: "info",
      passing: true,
      text: earlier ? `${earlier.text}\n${news}` : news,
    };
  }

  /** The least change that fits: none, then the loss of rows, and last a solve with what is left of its marks. */
  private async follow(present: Tables, drift: Drift, now: Version, signal: AbortSignal): Promise<Followed> {
    const description = this.store.description.value;
    const successor = successorIn(drift, now, description);
    const carried = carriedOver(drift.present, drift, now, description);
    const isSameRows = !isRebuilt(drift, now, description);
    const marks = isSameRows ? undefined : await takenRows(this.engine, drift.plan, drift.present);
    if (!marks || drift.isOutgrown || !leavesOrphans(drift.present, marks, successor, description))
      for (const design of isSameRows ? [present] : [present, carried])
        if (await takenRows(this.engine, now.plan, design)) return { present: design, drift: undefined };
    // To size it anew would hide that it breaks a rule, as when traffic has outgrown it.
    if (!marks || drift.isOutgrown)
      return { present: carried, drift: { ...drift, isSettled: true, isOutgrown: true } };

    const left = namesLeft(marks, successor);
    // A table without marks is free, so the solve would make up what is there today.
    const isEmptied = Object.entries(left).some(
      ([table, ids]) => ids?.length === 0 && marks[table]?.length && !isGenerated(now, table),
    );
    const outcome = isEmptied ? undefined : await this.refill(left, carried, now, signal);
    if (outcome?.objective == null) return stuck(carried, drift, whyStuck(marks, successor, outcome));
    return {
      present: decisionsIn(outcome.tables, description),
      drift: undefined,
      news: outcome.status === "optimal" ? REFILLED : `${REFILLED} ${FILLED_IN_HASTE}`,
    };
  }

  /** Keeps as much of the design as it can. */
  private async refill(marks: RowNames, design: Tables, now: Version, signal: AbortSignal) {
    const description = this.store.description.value;
    const marked = await planAsMarked(this.engine, now.plan, marks);
    const plans = [
      withPathsOf(design, marked, description),
      marked,
      withCandidatesFree(marked, now, description),
    ];
    let outcome: Outcome | undefined;
    for (const plan of new Set(plans)) {
      outcome = await fillIn(this.engine, plan, this.store.quietLimit, signal).catch((error: unknown) => {
        // Locks that contradict each other are as good as no design.
        if (error instanceof InputError) return undefined;
        throw error;
      });
      if (outcome?.objective != null) break;
    }
    return outcome;
  }
}

function stuck(present: Tables | undefined, drift: Drift, why: string): Followed {
  const obstacle = `Today's design cannot follow the edits. ${why}`;
  return { present, drift: { ...drift, isSettled: true, obstacle }, news: obstacle };
}

function whyStuck(marks: RowNames, successor: Successor, outcome: Outcome | undefined): string {
  if (outcome?.status === "unknown") return "Time ran out in filling in its routes and sizes again.";
  const lost = Object.entries(marks).flatMap(([table, ids = []]) =>
    ids.filter((id) => successor(table, id) === undefined),
  );
  if (lost.length === 0) return "What it has cannot serve the plan any more.";
  const more = lost.length > MAX_NAMED ? ` and ${lost.length - MAX_NAMED} more` : "";
  return `It has lost ${lost.slice(0, MAX_NAMED).join(", ")}${more}, and what is left cannot serve the plan.`;
}
