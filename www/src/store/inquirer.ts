// Asks the core's studies about the open design. Answers are kept for as long as the design is.
import type { Bill, Comparison, Failures, Outcome, RowName, Trial, Why } from "../engine/core-types.ts";
import { joinJson, toJsonOnce } from "../engine/source.ts";
import type { Side, Studies, Tried } from "../engine/studies.ts";
import type { PlanDocument, Tables } from "./document.ts";
import type { Store } from "./store.ts";

/** A scenario with a design that fits it. */
export interface Designed {
  document: PlanDocument;
  outcome: Outcome;
}

export class Inquirer {
  private readonly store: Store;
  private readonly studies: Studies;
  private readonly answers = new WeakMap<Outcome, Map<unknown, Promise<unknown>>>();
  /** Questions about a row wait for each other, so that running down a table does not start a worker for each. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(store: Store, studies: Studies) {
    this.store = store;
    this.studies = studies;
  }

  bill(design: Designed): Promise<Bill> {
    return this.once(design, "bill", () => this.studies.ask({ ask: "bill" }, sideOf(design)));
  }

  failures(design: Designed): Promise<Failures> {
    const seconds = this.seconds;
    return this.once(design, `failures ${seconds}`, () =>
      this.studies.ask({ ask: "failures", seconds }, sideOf(design)),
    );
  }

  changes(design: Designed, present: Tables): Promise<Comparison> {
    const today = {
      plan: toJsonOnce(design.document.plan),
      result: joinJson({ tables: toJsonOnce(present) }),
    };
    return this.once(design, present, () => this.studies.ask({ ask: "changes" }, today, sideOf(design)));
  }

  /** A scenario without a current result is compared by its inputs alone. */
  compare(before: PlanDocument, after: PlanDocument): Promise<Comparison> {
    const side = (document: PlanDocument) =>
      sideOf({ document, outcome: this.store.solver.shelf.currentOf(document)?.outcome });
    return this.studies.ask({ ask: "compare" }, side(before), side(after));
  }

  why(design: Designed, row: RowName, signal: AbortSignal): Promise<Why> {
    const answer = this.queue.then(() => {
      signal.throwIfAborted();
      return this.studies.ask({ ask: "why", row }, sideOf(design));
    });
    this.queue = answer.catch(() => undefined);
    return answer;
  }

  /** Of one row's lock, or of all. Undefined if there is none. */
  lockCost(design: Designed, row: RowName | null, signal?: AbortSignal): Promise<Tried | undefined> {
    const ask = async () => {
      const trial = await this.studies.ask({ ask: "locks", row }, sideOf(design));
      return trial ? this.attempt(design, trial, signal) : undefined;
    };
    return this.once(design, JSON.stringify(["locks", row]), ask, signal);
  }

  attempt({ outcome }: Designed, trial: Trial, signal?: AbortSignal): Promise<Tried> {
    return this.studies.attempt(trial, outcome.tables, { timeLimit: this.seconds }, signal);
  }

  /** A small plan's studies follow by themselves, and so get less time. */
  private get seconds(): number {
    return this.store.isSmall.peek() ? this.store.quietLimit : this.store.solveSettings.peek().timeLimit;
  }

  /** An answer that failed, or was cut short, is asked for again next time. */
  private once<T>(
    { outcome }: Designed,
    key: unknown,
    ask: () => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const known = this.answers.get(outcome) ?? new Map<unknown, Promise<unknown>>();
    this.answers.set(outcome, known);
    const kept = known.get(key) as Promise<T> | undefined;
    if (kept) return kept;
    const [answer, forget] = [ask(), () => known.delete(key)];
    known.set(key, answer);
    signal?.addEventListener("abort", forget);
    answer.then(() => signal?.removeEventListener("abort", forget), forget);
    return answer;
  }
}

function sideOf({ document, outcome }: { document: PlanDocument; outcome: Outcome | undefined }): Side {
  return { plan: toJsonOnce(document.plan), result: outcome && toJsonOnce(outcome) };
}
