// The solve that is running or that ran last, and the comparisons that follow it.
import { signal } from "@preact/signals";
import type { Description, MethodSpec, Outcome, Progress, Report, Saving } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { InputError, messageOf } from "../engine/errors.ts";
import type { Json, PackedDesign } from "../engine/protocol.ts";
import type { SolveRun } from "../engine/solve-run.ts";
import { toJson } from "../engine/source.ts";
import { type Document, sourceOf } from "./document.ts";

/** Undo brings back the results of this many earlier versions. */
const SOLUTIONS_KEPT = 12;

export interface SolveSettings {
  method: string;
  timeLimit: number;
}

/** Another method's answer to the same problem. */
export interface Comparison {
  label: string;
  /** Absent while it runs. */
  answer?: Answer;
}

/** Without the design itself, which can be large. */
export type Answer = { outcome: Omit<Outcome, "tables">; saving: Saving | undefined } | { failure: string };

export interface Solution {
  document: Document;
  phase: "solving" | "stopping" | "done";
  /** Every report of progress so far. */
  course: Progress[];
  /** Of the best design so far. */
  report: Report | undefined;
  outcome: Outcome | undefined;
  comparisons: Comparison[];
}

/** One press of Solve. Whatever arrives for an earlier one is dropped. */
interface Job {
  run: SolveRun | undefined;
  stopped: boolean;
}

export class Solver {
  readonly solution = signal<Solution | undefined>(undefined);

  private readonly engine: Engine;
  private readonly warn: (message: string) => void;
  private earlier: Solution[] = [];
  private job: Job = { run: undefined, stopped: true };

  constructor(engine: Engine, warn: (message: string) => void) {
    this.engine = engine;
    this.warn = warn;
  }

  get running(): boolean {
    return (this.solution.value?.phase ?? "done") !== "done";
  }

  async solve(document: Document, description: Description, settings: SolveSettings): Promise<void> {
    const previous = this.solution.value;
    const job = this.begin(document);
    try {
      const start = settings.method === "best" ? await this.startFrom(previous, document) : undefined;
      const outcome = await this.search(job, document, settings, start);
      const baselines = description.methods.filter((method) => method.baseline);
      if (outcome.objective !== null && !hasStopped(job))
        await this.compare(description, baselines, settings);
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

  /** The open problem has changed. Work on the last one ends, and a result for this one returns if there is any. */
  turnTo(document: Document): void {
    this.stop();
    const known = this.earlier.findLast((solution) => solution.document.problem === document.problem);
    if (known) this.replace(known);
  }

  /** Runs other methods on the solved problem, one after another, and sets each against its result. */
  async compare({ sense }: Description, methods: MethodSpec[], { timeLimit }: SolveSettings): Promise<void> {
    const solution = this.solution.value;
    if (!solution?.outcome) return;
    const { objective, method } = solution.outcome;
    this.stop();
    const job: Job = (this.job = { run: undefined, stopped: false });
    const comparisons: Comparison[] = [];
    for (const { name, label } of methods.filter(({ name }) => name !== method)) {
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
        (error: unknown) => ({ failure: messageOf(error) }),
      );
      // A method that was cut short would flatter the design.
      if (hasStopped(job)) break;
      comparisons.push({ label, answer });
    }
    this.update(job, { comparisons });
  }

  /** Hands a design to the running solve, and resolves with whether it was better. */
  async offer(tables: Json): Promise<boolean> {
    return (await this.job.run?.offer(tables)) ?? false;
  }

  /** Shows a design that the user brought, as the evaluator prices it. */
  async show(document: Document, tables: Json): Promise<void> {
    const source = sourceOf(document);
    const design = await this.engine.readDesign(source, tables);
    const last = this.solution.value;
    const bound = last?.document.problem === document.problem ? last.outcome?.bound : undefined;
    const [outcome, report] = await Promise.all([
      this.engine.price(source, design, bound ?? null),
      this.engine.report(source, design),
    ]);
    this.update(this.begin(document), { phase: "done", outcome, report });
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

  private begin(document: Document): Job {
    return this.replace({
      document,
      phase: "solving",
      course: [],
      report: undefined,
      outcome: undefined,
      comparisons: [],
    });
  }

  private replace(solution: Solution): Job {
    this.stop();
    const last = this.solution.peek();
    if (last?.phase === "done") {
      const others = this.earlier.filter(({ document }) => document.problem !== last.document.problem);
      const comparisons = last.comparisons.filter(({ answer }) => answer);
      this.earlier = [...others, { ...last, comparisons }].slice(-SOLUTIONS_KEPT);
    }
    this.solution.value = solution;
    return (this.job = { run: undefined, stopped: false });
  }

  private update(job: Job, change: Partial<Solution>): void {
    const solution = this.solution.peek();
    if (job === this.job && solution) this.solution.value = { ...solution, ...change };
  }

  /** The last design, if it still keeps the plan's rules. */
  private async startFrom(previous: Solution | undefined, document: Document): Promise<Json | undefined> {
    if (previous?.document.opening !== document.opening || previous.outcome?.objective == null)
      return undefined;
    const tables = toJson(previous.outcome.tables);
    try {
      await this.engine.readDesign(sourceOf(document), tables);
      return tables;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  private async search(
    job: Job,
    document: Document,
    options: SolveSettings,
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

/** Read through a call, since the compiler assumes that nothing changes during an `await`. */
function hasStopped(job: Job): boolean {
  return job.stopped;
}
