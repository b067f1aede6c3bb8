// The solve that is running or that ran last, and the comparisons that follow it.
import { batch, signal } from "@preact/signals";
import type { Description, MethodSpec, Outcome, Progress, StoredResult } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { InputError, messageOf } from "../engine/errors.ts";
import type { CoreOptions, Json, PackedDesign } from "../engine/protocol.ts";
import type { SolveRun } from "../engine/solve-run.ts";
import { toJson, toJsonOnce } from "../engine/source.ts";
import { type Document, sourceOf, type Tables } from "./document.ts";
import { ResultCache } from "./result-cache.ts";
import type { Comparison, Solution } from "./solution.ts";

/** The method's name in the result of a design that the user brought. */
const GIVEN_DESIGN = "given";

export interface SolveSettings {
  method: string;
  timeLimit: number;
  /** A cap on the rounds of any method but `best`, which runs to its proof. */
  iterations?: number | undefined;
}

export function optionsOf({ method, timeLimit, iterations }: SolveSettings): CoreOptions {
  return { method, timeLimit, ...(iterations && method !== "best" && { iterations }) };
}

/** One press of Solve. Whatever arrives for an earlier one is dropped. */
interface Job {
  run: SolveRun | undefined;
  stopped: boolean;
}

export class Solver {
  readonly solution = signal<Solution | undefined>(undefined);
  readonly resultCache = new ResultCache();
  /** Off where no view would show them. */
  runsBaselines = true;
  /** For `best`. Where other planners on the page may be solving too, it stays at one. */
  workers = 1;

  private readonly engine: Engine;
  private readonly warn: (message: string) => void;
  private job: Job = { run: undefined, stopped: true };
  private searching: Promise<unknown> = Promise.resolve();
  private leaving: Promise<unknown> = Promise.resolve();

  constructor(engine: Engine, warn: (message: string) => void) {
    this.engine = engine;
    this.warn = warn;
  }

  get running(): boolean {
    return (this.solution.value?.phase ?? "done") !== "done";
  }

  async solve(
    document: Document,
    description: Description,
    settings: SolveSettings,
    quietly = false,
  ): Promise<void> {
    const previous = this.resultCache.lastOf(document);
    const job = this.replace({ ...unsolved(document), previous: quietly ? previous : undefined });
    try {
      await this.leaving;
      const last = this.resultCache.lastOf(document)?.outcome;
      const start = settings.method === "best" && last?.objective != null ? toJson(last.tables) : undefined;
      if (job !== this.job) return;
      const outcome = await (this.searching = this.search(job, document, settings, start));
      const baselines = description.methods.filter((method) => method.baseline);
      if (this.runsBaselines && outcome.objective !== null && !hasStopped(job))
        await this.compare(description, baselines, settings, settings.timeLimit - outcome.seconds);
    } catch (error) {
      if (job !== this.job) return;
      this.solution.value = previous;
      this.warn(messageOf(error));
    }
  }

  /** Keeps the best design so far. Comparisons that have not ended are given up. */
  stop(): void {
    this.job.stopped = true;
    this.job.run?.stop();
    if (this.solution.peek()?.phase === "solving") this.update(this.job, { phase: "stopping" });
  }

  /** Like `stop`, and resolves once the result is there. */
  async settle(): Promise<void> {
    this.stop();
    await this.searching.catch(() => undefined);
  }

  /** Another problem or scenario is open. Work on the last one ends, and this one's latest result returns. */
  turnTo(document: Document): void {
    const shown = this.solution.peek();
    if (shown?.phase !== "done" && shown?.document.problem === document.problem) return;
    const known = this.resultCache.lastOf(document);
    // A solve that an edit cuts short stays in sight, with the best design that it had.
    if (
      this.running &&
      shown?.document.scenario === document.scenario &&
      known?.document.problem !== document.problem
    )
      this.stop();
    else this.replace(known && known.document.problem === document.problem ? { ...known, document } : known);
    if (known) this.resultCache.assign(document, known);
  }

  /**
   * Runs other methods on the solved problem, one after another, and sets each against its result.
   * Each has the time limit. Baselines that run unasked share `secondsForAll`, and one that cannot serve the plan is left out.
   */
  async compare(
    { sense }: Description,
    methods: MethodSpec[],
    settings: SolveSettings,
    secondsForAll = Infinity,
  ): Promise<void> {
    const end = performance.now() / 1000 + secondsForAll;
    const secondsLeft = () => end - performance.now() / 1000;
    const solution = this.solution.value;
    if (!solution?.outcome) return;
    const { objective, method } = solution.outcome;
    this.stop();
    const job: Job = (this.job = { run: undefined, stopped: false });
    const comparisons: Comparison[] = [];
    for (const { name, label } of methods.filter(({ name }) => name !== method)) {
      const timeLimit = Math.min(settings.timeLimit, secondsLeft());
      if (timeLimit <= 0) break;
      this.update(job, { comparisons: [...comparisons, { label }] });
      job.run = this.engine.solve({
        source: sourceOf(solution.document),
        options: { method: name, timeLimit },
      });
      const answer = await job.run.finished.then(
        async ({ outcome }) => ({
          outcome: { ...outcome, tables: undefined },
          saving:
            objective === null || outcome.objective === null
              ? undefined
              : await this.engine.saving(sense, objective, outcome.objective),
        }),
        (error: unknown) =>
          error instanceof InputError && secondsForAll < Infinity ? undefined : { failure: messageOf(error) },
      );
      // A method that was cut short would flatter the design.
      if (hasStopped(job) || secondsLeft() <= 0) break;
      if (answer) comparisons.push({ label, answer });
    }
    this.update(job, { comparisons });
  }

  /** Hands a design to the running solve, and resolves with whether it was better. */
  async offer(tables: Json): Promise<boolean> {
    return (await this.job.run?.offer(tables)) ?? false;
  }

  /** Shows a design that the user brought, as the evaluator prices it, against its own bound or the one that is known. */
  async show(document: Document, tables: Tables, result?: StoredResult): Promise<void> {
    const known = this.resultCache.currentOf(document)?.outcome;
    const price = (stored: object) => this.engine.restore(sourceOf(document), toJson(stored));
    const proof = { method: GIVEN_DESIGN, bound: known?.bound, plan_digest: known?.plan_digest };
    const own = result && (await price(result));
    const restored =
      own && (own.outcome.bound !== null || own.outcome.objective === null)
        ? own
        : await price({ ...proof, tables });
    this.update(this.replace(unsolved(document)), { ...restored, phase: "done" });
  }

  /** Brings back a stored result. One that no longer fits its plan is not shown, but is saved again as it was. */
  async restore(document: Document, result: Partial<StoredResult>): Promise<void> {
    this.resultCache.hold(document, result);
    try {
      this.resultCache.assign(document, await this.shelve(document, result));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }

  /** Prices a result that was found elsewhere, and has it ready for when its document is open. */
  async shelve(document: Document, result: Partial<StoredResult>): Promise<Solution> {
    const restored = await this.engine.restore(sourceOf(document), toJsonOnce(result));
    return (
      this.resultCache.currentOf(document) ??
      this.resultCache.put({ ...unsolved(document), ...restored, phase: "done" })
    );
  }

  async askMicrolp(document: Document, { timeLimit }: SolveSettings): Promise<void> {
    const [job, label] = [this.job, "microlp"];
    this.update(job, { comparisons: [{ label }] });
    const answer = await this.engine.secondOpinion(sourceOf(document), { timeLimit }).then(
      (outcome) => ({ outcome, saving: undefined }),
      (error: unknown) => ({ failure: messageOf(error) }),
    );
    this.update(job, { comparisons: [{ label, answer }] });
  }

  private replace(solution: Solution | undefined): Job {
    const [last, { run }] = [this.solution.peek(), this.job];
    this.stop();
    // A solve that is cut short still keeps its design.
    if (last && last.phase !== "done" && run) {
      this.leaving = run.finished
        .then(({ outcome }) => (outcome.objective === null ? undefined : this.shelve(last.document, outcome)))
        .then(
          (kept) =>
            kept &&
            this.resultCache.assign(
              last.document,
              this.resultCache.put({ ...kept, wasCutShort: kept.outcome?.status !== "optimal" }),
            ),
        )
        .catch((error: unknown) => this.warn(messageOf(error)));
    }
    this.solution.value = solution;
    return (this.job = { run: undefined, stopped: false });
  }

  private update(job: Job, change: Partial<Solution>): void {
    const solution = this.solution.peek();
    if (job !== this.job || !solution) return;
    const updated = { ...solution, ...change };
    if (updated.report || updated.phase === "done") updated.previous = undefined;
    batch(() => {
      this.solution.value = updated;
      if (updated.phase !== "done") return;
      this.resultCache.assign(updated.document, this.resultCache.put(updated));
    });
  }

  private async search(
    job: Job,
    document: Document,
    settings: SolveSettings,
    start: Json | undefined,
  ): Promise<Outcome> {
    const source = sourceOf(document);
    // Designs that arrive while one is being drawn are skipped, but for the newest.
    let newest: PackedDesign | undefined;
    let drawing = Promise.resolve();
    const draw = (design: PackedDesign) => {
      newest = design;
      drawing = drawing
        .then(async () => {
          if (design === newest) this.update(job, { report: await this.engine.report(source, design) });
        })
        .catch((error: unknown) => this.warn(messageOf(error)));
    };
    const onProgress = (progress: Progress) => {
      this.update(job, { course: [...(this.solution.peek()?.course ?? []), progress] });
    };
    const threads = settings.method === "best" ? this.workers : 1;
    const options = { ...optionsOf(settings), threads, startPredatesEdits: true };
    job.run = this.engine.solve({ source, options, start, onProgress, onDesign: draw });
    if (job.stopped) job.run.stop();

    const { outcome, failure } = await job.run.finished;
    await drawing;
    this.update(job, { phase: "done", outcome });
    if (failure !== undefined) this.warn(`${failure} The plan and the best design so far are kept.`);
    job.stopped ||= failure !== undefined;
    return outcome;
  }
}

function unsolved(document: Document): Solution {
  return { document, phase: "solving", course: [], report: undefined, outcome: undefined, comparisons: [] };
}

/** Read through a call, since the compiler assumes that nothing changes during an `await`. */
function hasStopped(job: Job): boolean {
  return job.stopped;
}
