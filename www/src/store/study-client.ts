// Asks the core's studies about the open design. Answers are kept for as long as the design is.
import { signal } from "@preact/signals";
import type {
  Bill,
  BusinessCase,
  Comparison,
  Failure,
  Failures,
  Inquiry,
  Outcome,
  Plan,
  Portrait,
  Premises,
  RowName,
  Trial,
} from "../engine/core-types.ts";
import { joinJson, toJson, toJsonOnce } from "../engine/source.ts";
import type { Side, Studies, Tried } from "../engine/studies.ts";
import type { PlanDocument, Tables } from "./document.ts";
import { PRESENT } from "./simulation.ts";
import type { Store } from "./store.ts";
import type { Overlay } from "./view-state.ts";

/** A scenario with a design that fits it. */
export interface Designed {
  document: PlanDocument;
  outcome: Outcome;
}

/** With the other design in a sentence. */
export type Alternative = Tried & { instead?: string };

/** A design of capacity under IP routing, with today's metrics and with the best. */
export interface IpFindings {
  plan: Plan;
  best: Outcome;
  comparison: Comparison;
  /** Today's first. If no metrics are better, it is the only one. */
  bills: Bill[];
}

export class StudyClient {
  /** Scenarios are compared from the earlier to the later, unless the user has turned that round. */
  readonly comparesBackwards = signal(false);

  private readonly store: Store;
  private readonly studies: Studies;
  private readonly answers = new WeakMap<Outcome, { settings: object; known: Map<unknown, unknown> }>();
  /** Questions about a row wait for each other, so that running down a table does not start a worker for each. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(store: Store, studies: Studies) {
    this.store = store;
    this.studies = studies;
  }

  bill(design: Designed): Promise<Bill> {
    return this.once(design, "bill", () => this.studies.ask({ ask: "bill" }, sideOf(design)));
  }

  premises(design: Designed): Promise<Premises> {
    return this.studies.ask({ ask: "premises", seconds: this.store.quietLimit }, sideOf(design));
  }

  /** A longer limit is remembered, so that the report has what the panel showed. */
  failures(design: Designed, signal?: AbortSignal, longer?: number): Promise<Failures> {
    if (longer !== undefined) this.answers.get(design.outcome)?.known.delete("failures");
    const inquiry = { ask: "failures", seconds: longer ?? this.seconds } as const;
    return this.once(
      design,
      "failures",
      () => this.studies.ask(inquiry, sideOf(design), undefined, signal),
      signal,
    );
  }

  changes(design: Designed, present: Tables): Promise<Comparison> {
    const today = {
      plan: toJsonOnce(design.document.plan),
      result: joinJson({ tables: toJsonOnce(present) }),
    };
    return this.once(design, present, () => this.studies.ask({ ask: "changes" }, today, sideOf(design)));
  }

  /** In the direction in which the page and the report compare them, whichever is open. */
  inOrder(one: PlanDocument, other: PlanDocument): [PlanDocument, PlanDocument] {
    const all = this.store.scenarios.all.value;
    return all.indexOf(one) > all.indexOf(other) === this.comparesBackwards.value
      ? [one, other]
      : [other, one];
  }

  /** A scenario without a current result is compared by its inputs alone. */
  compare(before: PlanDocument, after: PlanDocument): Promise<Comparison> {
    const side = (document: PlanDocument) =>
      sideOf({ document, outcome: this.store.solver.resultCache.currentOf(document)?.outcome });
    return this.studies.ask({ ask: "compare" }, side(before), side(after));
  }

  portrait(design: Designed, row: RowName, signal: AbortSignal): Promise<Portrait> {
    return this.inTurn(() => this.studies.ask({ ask: "portrait", row }, sideOf(design)), signal);
  }

  /** What the map shows of a failure. */
  async failureOverlay(design: Designed, failure: Failure, signal?: AbortSignal): Promise<Overlay> {
    const ask = () => this.studies.ask({ ask: "outage", down: failure.down }, sideOf(design));
    return {
      kind: "failure",
      failure,
      view: (failure.congestion && (await this.inTurn(ask, signal))) ?? undefined,
    };
  }

  /** Doing without a row, or adding it. */
  async opposite(design: Designed, row: RowName, signal: AbortSignal): Promise<Alternative | undefined> {
    const { opposite } = await this.studies.ask({ ask: "why", row }, sideOf(design), undefined, signal);
    return opposite ? this.attempt(design, opposite, signal) : undefined;
  }

  business(design: Designed): Promise<BusinessCase> {
    return this.once(design, "business", () => this.studies.ask({ ask: "business" }, sideOf(design)));
  }

  businessBook(design: Designed): Promise<Uint8Array> {
    return this.studies.businessBook(sideOf(design));
  }

  /** Gives the open plan the values of its business case, as one step. */
  async setValues(): Promise<void> {
    const { store } = this;
    await store.typing;
    const before = store.plan.value;
    if (!before) return;
    const { plan, summary } = await this.studies.ask({ ask: "values" }, { plan: toJsonOnce(before) });
    if (store.plan.value !== before) throw new Error("The plan changed meanwhile. Try again.");
    store.edit({ label: "the setting of values", affects: "values", apply: () => plan });
    store.notice.value = { tone: "info", passing: true, text: summary };
  }

  /** Of one row's lock, or of all. Undefined if there is none. */
  lockCost(design: Designed, row: RowName | null, signal?: AbortSignal): Promise<Alternative | undefined> {
    return this.weigh(design, { ask: "locks", row }, signal);
  }

  /** Undefined if the plan need survive nothing. */
  protectionCost(design: Designed, signal?: AbortSignal): Promise<Alternative | undefined> {
    return this.weigh(design, { ask: "protection" }, signal);
  }

  ipCheck(design: Designed, signal: AbortSignal): Promise<IpFindings> {
    const check = async () => {
      const plan = await this.studies.ask({ ask: "ip" }, sideOf(design), undefined, signal);
      const solve = (method: string) => this.studies.solve(plan, { method, timeLimit: this.seconds }, signal);
      const [today, best] = [await solve(PRESENT), await solve("best")];
      signal.throwIfAborted();
      const side = (result: Outcome) => ({ plan: toJsonOnce(plan), result: toJsonOnce(result) });
      const bills = (best.objective === today.objective ? [today] : [today, best]).map((result) =>
        this.studies.ask({ ask: "bill" }, side(result)),
      );
      const comparison = this.studies.ask({ ask: "compare" }, side(today), side(best));
      const [compared, ...billed] = await Promise.all([comparison, ...bills]);
      return { plan, best, comparison: compared, bills: billed };
    };
    return this.once(design, "ip", check, signal);
  }

  /** If it has been run on this design. */
  knownIpCheck({ outcome, document }: Designed): IpFindings | undefined {
    const kept = this.answers.get(outcome);
    return kept?.settings === document.plan.settings
      ? (kept.known.get("ip") as IpFindings | undefined)
      : undefined;
  }

  private inTurn<T>(ask: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    const answer = this.queue.then(() => {
      signal?.throwIfAborted();
      return ask();
    });
    this.queue = answer.catch(() => undefined);
    return answer;
  }

  private async attempt({ outcome }: Designed, trial: Trial, signal?: AbortSignal): Promise<Alternative> {
    const tried = await this.studies.attempt(trial, outcome.tables, { timeLimit: this.seconds }, signal);
    if (!tried.cost || signal?.aborted) return tried;
    const { recommendation } = await this.studies.ask(
      { ask: "bill" },
      { plan: toJson(trial.plan), result: toJson(tried.result) },
    );
    return { ...tried, instead: recommendation };
  }

  private weigh(
    design: Designed,
    inquiry: Inquiry & { ask: "locks" | "protection" },
    signal?: AbortSignal,
  ): Promise<Alternative | undefined> {
    const ask = async () => {
      const trial = await this.studies.ask(inquiry, sideOf(design));
      return trial ? this.attempt(design, trial, signal) : undefined;
    };
    return this.once(design, JSON.stringify(inquiry), ask, signal);
  }

  /** A small plan's studies follow by themselves, and so get less time. */
  private get seconds(): number {
    return this.store.isSmall.peek() ? this.store.quietLimit : this.store.solveSettings.peek().timeLimit;
  }

  /** An answer that failed, or was cut short, is asked for again next time. */
  private async once<T>(
    { outcome, document }: Designed,
    key: unknown,
    ask: () => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    // A new name or currency leaves the design as it is, but not the words for it.
    const [kept, { settings }] = [this.answers.get(outcome), document.plan];
    const known = kept?.settings === settings ? kept.known : new Map<unknown, unknown>();
    this.answers.set(outcome, { settings, known });
    if (known.has(key)) return known.get(key) as T;
    const answer = await ask();
    if (!signal?.aborted) known.set(key, answer);
    return answer;
  }
}

function sideOf({ document, outcome }: { document: PlanDocument; outcome: Outcome | undefined }): Side {
  return { plan: toJsonOnce(document.plan), result: outcome && toJsonOnce(outcome) };
}
