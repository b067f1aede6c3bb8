// The state of one workbench. Views read its signals and call its methods, and share nothing else.
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Description, Plan, Problem } from "../engine/core-types.ts";
import type { Engine, Inspection } from "../engine/engine.ts";
import { InputError, messageOf } from "../engine/errors.ts";
import { toJson } from "../engine/source.ts";
import {
  type Document,
  MODEL_DESCRIPTION,
  sameProblem,
  sameRows,
  type Selection,
  sourceOf,
} from "./document.ts";
import type { Edit } from "./edits.ts";
import { History } from "./history.ts";
import { Solver, type SolveSettings } from "./solver.ts";

const LARGEST_FILE_BYTES = 200e6;

export interface Notice {
  tone: "info" | "error";
  text: string;
}

export class Store {
  readonly history = new History<Document>();
  readonly solver: Solver;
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

  readonly isStale = computed(
    () => !sameProblem(this.solution.value?.document ?? this.document.value, this.document.value),
  );

  /** What the map shows: the design if it still fits the rows, else the bare plan. */
  readonly shownReport = computed(() => {
    const [solution, inspected] = [this.solution.value, this.inspected.value];
    const fits = solution && inspected && sameRows(solution.document, inspected.document);
    return (fits ? solution.report : undefined) ?? inspected?.report;
  });

  readonly descriptions: Description[];
  private readonly engine: Engine;
  /** The plans that also exist as files or examples. */
  private readonly kept = new WeakSet<Plan>();

  constructor(engine: Engine, descriptions: Description[]) {
    this.engine = engine;
    this.descriptions = descriptions;
    this.solver = new Solver(engine, (text) => {
      this.notice.value = { tone: "error", text };
    });
    let previous: Document | undefined;
    effect(() => {
      const document = this.document.value;
      untracked(() => {
        if (document && !sameProblem(previous, document)) this.onProblemChanged(previous, document);
      });
      previous = document;
    });
  }

  get hasUnsavedChanges(): boolean {
    return this.plan.value !== undefined && !this.kept.has(this.plan.value);
  }

  markSaved(plan: Plan): void {
    this.kept.add(plan);
  }

  edit(edit: Edit): void {
    const document = this.document.value;
    if (document?.kind === "plan")
      this.history.push(edit.label, { ...document, plan: edit.apply(document.plan) });
  }

  async solve(): Promise<void> {
    const document = this.document.value;
    this.notice.value = undefined;
    if (document) await this.solver.solve(document, this.description.value, this.solveSettings.value);
  }

  async generate(planner: string, size: number, seed: number): Promise<void> {
    await this.attempt("The plan could not be generated.", async () =>
      this.openPlan(await this.engine.generate(planner, size, seed)),
    );
  }

  /** A plan or a model replaces what is open, undoably. A result's design is offered to it. */
  async openFile(name: string, read: () => Promise<Blob>): Promise<void> {
    await this.attempt(`${name} could not be opened.`, async () => {
      const file = await read();
      if (file.size > LARGEST_FILE_BYTES)
        throw new Error(`It is larger than ${LARGEST_FILE_BYTES / 1e6} MB.`);
      const opened = await this.engine.openFile(name, new Uint8Array(await file.arrayBuffer()));
      if (opened.kind === "plan") this.openPlan(opened.plan);
      else if (opened.kind === "model")
        this.open({ kind: "model", opening: Symbol(), source: { name, text: opened.text } });
      else await this.takeDesign(toJson(opened.tables));
    });
  }

  private openPlan(plan: Plan): void {
    this.kept.add(plan);
    this.open({ kind: "plan", opening: Symbol(), plan });
  }

  private open(document: Document): void {
    batch(() => {
      this.history.push("the opening of this file", document);
      this.screen.value = "work";
    });
  }

  private async takeDesign(tables: string): Promise<void> {
    const document = this.document.value;
    if (!document) throw new Error("It is a result. Open its plan first.");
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

  private async attempt(whatFailed: string, action: () => Promise<void>): Promise<void> {
    this.notice.value = undefined;
    try {
      await action();
    } catch (error) {
      this.notice.value = { tone: "error", text: `${whatFailed}\n${messageOf(error)}` };
    }
  }

  private onProblemChanged(previous: Document | undefined, document: Document): void {
    this.solver.stop();
    if (!previous || !sameRows(previous, document)) this.selection.value = undefined;
    if (previous?.opening !== document.opening) {
      this.inspected.value = undefined;
      this.problems.value = [];
      this.revealed.value = undefined;
      this.solveSettings.value = { ...this.solveSettings.value, method: "best" };
    }
    void this.inspect(document);
  }

  private async inspect(document: Document): Promise<void> {
    const isCurrent = () => sameProblem(document, this.document.peek());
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
