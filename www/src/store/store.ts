// The state of one workbench. Views read its signals and call its methods, and share nothing else.
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Description, Plan, Problem } from "../engine/core-types.ts";
import type { Engine, Inspection } from "../engine/engine.ts";
import { InputError, messageOf } from "../engine/errors.ts";
import type { Exchange } from "../engine/exchange.ts";
import {
  type Content,
  type Document,
  MODEL_DESCRIPTION,
  newDocument,
  type Selection,
  sourceOf,
} from "./document.ts";
import type { Edit } from "./edits.ts";
import { History } from "./history.ts";
import { Intake } from "./intake.ts";
import { Solver, type SolveSettings } from "./solver.ts";
import { Sweeper } from "./sweeper.ts";

export interface Notice {
  tone: "info" | "error";
  text: string;
}

export class Store {
  readonly history = new History<Document>();
  readonly solver: Solver;
  readonly sweeper: Sweeper;
  readonly intake: Intake;
  readonly exchange: Exchange;
  readonly screen = signal<"start" | "work">("start");
  readonly selection = signal<Selection | undefined>(undefined);
  /** A problem whose place the views should bring into sight. */
  readonly revealed = signal<{ problem: Problem } | undefined>(undefined);
  readonly notice = signal<Notice | undefined>(undefined);
  readonly solveSettings = signal<SolveSettings>({ method: "best", timeLimit: 30 });
  /** What keeps the open document from being solved. */
  readonly problems = signal<Problem[]>([]);
  /** Of the last version that had no problems, so that the map stays while a mistake is mended. */
  readonly inspected = signal<(Inspection & { document: Document }) | undefined>(undefined);

  readonly document = this.history.current;
  readonly plan = computed(() =>
    this.document.value?.kind === "plan" ? this.document.value.plan : undefined,
  );
  readonly description = computed(
    () => this.descriptions.find(({ name }) => name === this.plan.value?.planner) ?? MODEL_DESCRIPTION,
  );

  /** The last solve of the open document, or of an earlier version of it. */
  readonly solution = computed(() => {
    const solution = this.solver.solution.value;
    return solution?.document.opening === this.document.value?.opening ? solution : undefined;
  });

  readonly isStale = computed(() => {
    const solved = this.solution.value?.document;
    return solved !== undefined && solved.problem !== this.document.value?.problem;
  });

  /** The result of the plan as it stands, if there is one. */
  readonly currentOutcome = computed(() => (this.isStale.value ? undefined : this.solution.value?.outcome));

  /** What the map shows: the design if it still fits the rows, else the bare plan. */
  readonly shownReport = computed(() => {
    const [solution, inspected] = [this.solution.value, this.inspected.value];
    const fits = solution?.document.numbering === inspected?.document.numbering;
    return (fits ? solution?.report : undefined) ?? inspected?.report;
  });

  readonly descriptions: Description[];
  private readonly engine: Engine;
  /** The plans that also exist as files or examples. */
  private readonly kept = new WeakSet<Plan>();

  private checking = Promise.resolve();

  constructor(engine: Engine, descriptions: Description[]) {
    this.engine = engine;
    this.descriptions = descriptions;
    this.solver = new Solver(engine, (text) => {
      this.notice.value = { tone: "error", text };
    });
    this.sweeper = new Sweeper(engine);
    this.intake = new Intake(this, engine);
    this.exchange = engine.exchange;
    let previous: Document | undefined;
    effect(() => {
      const document = this.document.value;
      untracked(() => {
        if (document && document.problem !== previous?.problem) this.onProblemChanged(previous, document);
      });
      previous = document;
    });
  }

  /** In the open plan, or in any that was open before and now lives only in the history. */
  get hasUnsavedChanges(): boolean {
    const all = [...this.history.states, this.document.value].filter((document) => document !== undefined);
    const latest = new Map(all.map((document) => [document.opening, document]));
    return [...latest.values()].some((document) => document.kind === "plan" && !this.kept.has(document.plan));
  }

  markSaved(plan: Plan): void {
    this.kept.add(plan);
  }

  edit(edit: Edit): void {
    const document = this.document.value;
    if (document?.kind !== "plan") return;
    this.history.push(edit.label, {
      ...document,
      plan: edit.apply(document.plan),
      problem: edit.affects === "looks" ? document.problem : Symbol(),
      numbering: edit.affects === "rows" ? Symbol() : document.numbering,
    });
  }

  /** Waits for the last edit's check. If the plan has problems, shows the first instead. */
  async solve(): Promise<void> {
    this.notice.value = undefined;
    await this.checking;
    const [document, problem] = [this.document.value, this.problems.value[0]];
    if (problem) this.revealed.value = { problem };
    else if (document && !this.solver.running)
      await this.solver.solve(document, this.description.value, this.solveSettings.value);
  }

  async generate(planner: string, size: number, seed: number): Promise<void> {
    await this.attempt("The plan could not be generated.", async () =>
      this.openSaved(await this.engine.generate(planner, size, seed)),
    );
  }

  /** A plan that also exists as a file or an example. */
  openSaved(plan: Plan): void {
    this.kept.add(plan);
    this.open({ kind: "plan", plan });
  }

  open(content: Content): void {
    batch(() => {
      this.history.push("the opening of this file", newDocument(content));
      this.screen.value = "work";
    });
  }

  async takeDesign(planner: string, tables: string): Promise<void> {
    const document = this.document.value;
    if (!document) throw new Error("It is a result. Open its plan first.");
    const { name } = this.description.value;
    if (planner !== name) throw new Error(`It is a result for ${planner}, and the open plan is for ${name}.`);
    this.screen.value = "work";
    if (this.solver.running) {
      const adopted = await this.solver.offer(tables);
      const text = adopted
        ? "The solve goes on from that design."
        : "The solve already has a design at least as good.";
      this.notice.value = { tone: "info", text };
    } else {
      await this.solver.show(document, tables);
    }
  }

  /** Shows a failure as a notice. */
  async attempt(whatFailed: string, action: () => Promise<void>): Promise<void> {
    this.notice.value = undefined;
    try {
      await action();
    } catch (error) {
      this.notice.value = { tone: "error", text: `${whatFailed}\n${messageOf(error)}` };
    }
  }

  private onProblemChanged(previous: Document | undefined, document: Document): void {
    this.solver.turnTo(document);
    this.sweeper.turnTo(this.plan.value);
    if (previous?.numbering !== document.numbering) this.selection.value = undefined;
    if (previous?.opening !== document.opening) {
      this.inspected.value = undefined;
      this.problems.value = [];
      this.revealed.value = undefined;
      this.solveSettings.value = { ...this.solveSettings.value, method: "best" };
    }
    this.checking = this.inspect(document);
  }

  private async inspect(document: Document): Promise<void> {
    const isCurrent = () => document.problem === this.document.peek()?.problem;
    try {
      const inspection = await this.engine.inspect(sourceOf(document));
      if (!isCurrent()) return;
      batch(() => {
        this.inspected.value = { ...inspection, document };
        this.problems.value = [];
      });
    } catch (error) {
      if (!isCurrent()) return;
      if (error instanceof InputError) this.problems.value = error.problems;
      else this.notice.value = { tone: "error", text: messageOf(error) };
    }
  }
}
