// The state of one workbench. Views read its signals and call its methods, and share nothing else.
import { batch, computed, effect, signal, untracked } from "@preact/signals";
import type { Description, Plan, Problem, Project, RowName, StoredResult } from "../engine/core-types.ts";
import type { Engine, Inspection } from "../engine/engine.ts";
import { InputError, messageOf } from "../engine/errors.ts";
import type { Exchange } from "../engine/exchange.ts";
import type { Source } from "../engine/protocol.ts";
import { toJson } from "../engine/source.ts";
import { shiftsBetween } from "../engine/words.ts";
import type { Archive } from "./archive.ts";
import { Autosave, type Origin } from "./autosave.ts";
import { Completer } from "./completer.ts";
import {
  describePlan,
  type Document,
  newDocument,
  newOpening,
  type PlanDocument,
  type Selection,
  sourceOf,
  type Tables,
  type Workspace,
} from "./document.ts";
import { ADOPTED, adoptCandidates, deleteRows, type Edit } from "./edits.ts";
import { History } from "./history.ts";
import { StudyClient } from "./study-client.ts";
import { Intake } from "./intake.ts";
import { lockedRows } from "./locks.ts";
import { Marking } from "./marking.ts";
import { Present } from "./present.ts";
import { idOf, rowName, rowsOf, tableNamed } from "./rows.ts";
import { FIRST_SCENARIO, FORMAT_VERSION, Scenarios, takeOpenScenario } from "./scenarios.ts";
import { Simulation } from "./simulation.ts";
import { Solver, type SolveSettings } from "./solver.ts";
import { ViewState } from "./view-state.ts";
import { isGenerated, renamesBetween } from "./succession.ts";
import { Sweeper } from "./sweeper.ts";

/** A plan is small if it has no more rows than this, or if it was proved within these seconds. */
const SMALL = { rows: 2_000, seconds: 2 };
/** For a solve that nobody asked for. */
const QUIET_SECONDS = 5;

export interface Notice {
  tone: "info" | "error";
  text: string;
  /** It only confirms what the user did, and goes by itself. */
  passing?: boolean;
  /** Shown too, in case the clipboard did not take it. */
  copy?: { label: string; text: string };
  action?: { label: string; act: () => void };
}

/** `reading` is a place in the docs. */
export type Screen = "start" | "work" | { reading: string };

/** The place that is no page of the docs: the open plan, step by step. */
export const OWN_STEPS = "steps";

export class Store {
  readonly history = new History<Workspace>();
  readonly viewState = new ViewState();
  readonly solver: Solver;
  readonly scenarios: Scenarios;
  readonly present: Present;
  readonly marking: Marking;
  readonly simulation = new Simulation(this);
  readonly studyClient: StudyClient;
  readonly sweeper: Sweeper;
  readonly intake: Intake;
  readonly completer: Completer;
  readonly autosave: Autosave;
  readonly exchange: Exchange;
  readonly screen = signal<Screen>("start");
  readonly selection = signal<Selection | undefined>(undefined);
  /** A problem whose place the views should bring into sight. */
  readonly revealed = signal<{ problem: Problem } | undefined>(undefined);
  readonly notice = signal<Notice | undefined>(undefined);
  /** Shown whenever there is no other, until it is dismissed. */
  readonly standingNotice = signal<Notice | undefined>(undefined);
  readonly solveSettings = signal<SolveSettings>({ method: "best", timeLimit: 30 });
  /** A small plan that has been solved is solved again after each edit. */
  readonly solvesAgain = signal(true);
  /** What keeps the open document from being solved. */
  readonly problems = signal<Problem[]>([]);
  /** Of the last version that had no problems, so that the map stays while a mistake is mended. */
  readonly inspected = signal<(Inspection & { document: Document }) | undefined>(undefined);

  /** What the last edit changed beside itself, such as a route that the planner chooses. */
  readonly shifts = signal<string[]>([]);

  readonly document = computed(
    () => this.history.current.value?.documents[this.history.current.value.active],
  );
  readonly scenario = computed(() =>
    this.document.value?.kind === "plan" ? this.document.value : undefined,
  );
  readonly plan = computed(() => this.scenario.value?.plan);
  readonly description = computed(() => describePlan(this.descriptions, this.plan.value));

  /** The plan's tables, and those that its planner generated in place of any that it lacks. */
  readonly tables = computed((): Tables => {
    const [own, generated] = [this.plan.value?.tables ?? {}, this.inspected.value?.generated ?? {}];
    return {
      ...own,
      ...Object.fromEntries(Object.entries(generated).filter(([name]) => !own[name]?.length)),
    };
  });

  readonly locks = computed(() => lockedRows(this.tables.value, this.description.value));

  /** The selection by its id, if it has one. */
  readonly selectedName = computed((): RowName | undefined => {
    const selection = this.selection.value;
    const id = selection && idOf(rowsOf(this.tables.value, selection.table)[selection.row]);
    return selection && id ? { table: selection.table, id } : undefined;
  });

  /** The last solve of the open document, or of an earlier version of it. */
  readonly solution = computed(() => {
    const solution = this.solver.solution.value;
    return solution?.document.opening === this.document.value?.opening
      ? (solution?.previous ?? solution)
      : undefined;
  });

  readonly isStale = computed(() => {
    const solved = this.solution.value?.document;
    return solved !== undefined && solved.problem !== this.document.value?.problem;
  });

  /** The result of the plan as it stands, if there is one. */
  readonly currentOutcome = computed(() => (this.isStale.value ? undefined : this.solution.value?.outcome));

  /** The same, if it has a design. */
  readonly design = computed(() =>
    this.currentOutcome.value?.objective == null ? undefined : this.currentOutcome.value,
  );

  readonly isSmall = computed(() => {
    const rows = Object.values(this.plan.value?.tables ?? {}).reduce((sum, table) => sum + table.length, 0);
    const last = this.solution.value?.outcome;
    return rows <= SMALL.rows || (last?.status === "optimal" && last.seconds <= SMALL.seconds);
  });

  readonly descriptions: Description[];
  /** Nothing shows it any more. */
  isClosed = false;
  /** Resolves once the last edit has been checked. */
  checking = Promise.resolve();
  /** Resolves once the core has read the last value that was typed with a unit, and it is in the plan. */
  typing = Promise.resolve();
  private readonly engine: Engine;
  /** The problem of the last `editAndSolve`, until it has been checked. */
  private solvedOnRequest: symbol | undefined;

  /** Without an archive, nothing is kept in the browser. */
  constructor(engine: Engine, descriptions: Description[], archive?: Archive) {
    this.engine = engine;
    this.descriptions = descriptions;
    this.exchange = engine.exchange;
    this.solver = new Solver(engine, (text) => {
      this.notice.value = { tone: "error", text };
    });
    this.scenarios = new Scenarios(this, engine);
    this.present = new Present(this, engine);
    this.marking = new Marking(this, engine);
    this.studyClient = new StudyClient(this, engine.studies);
    this.sweeper = new Sweeper(this, engine);
    this.intake = new Intake(this, engine);
    this.completer = new Completer(this);
    this.autosave = new Autosave(this, archive);
    this.screen.subscribe(() => (this.notice.value = undefined));
    let previous: Document | undefined;
    effect(() => {
      const [document, last] = [this.document.value, previous];
      previous = document;
      const isSame = document?.problem === last?.problem && document?.scenario === last?.scenario;
      if (document && !isSame) untracked(() => this.turnTo(document, last));
    });
    effect(() => {
      // A result that was stored, or found for another scenario, arrives by way of the cache.
      const document = this.document.value;
      const known = document && this.solver.resultCache.currentOf(document);
      untracked(() => {
        if (known && !this.solver.running && !this.currentOutcome.value) this.solver.turnTo(document);
      });
    });
  }

  /** The limit for a solve that follows by itself from what the user did. */
  get quietLimit(): number {
    return Math.min(QUIET_SECONDS, this.solveSettings.value.timeLimit);
  }

  edit(edit: Edit): void {
    const document = this.scenario.value;
    if (!document) return;
    const { table = "" } = edit;
    const isAdopted = isGenerated({ plan: document.plan, tables: this.tables.value }, table);
    const whole = isAdopted
      ? adoptCandidates(document.plan, table, rowsOf(this.tables.value, table))
      : document.plan;
    if (isAdopted)
      this.notice.value = {
        tone: "info",
        passing: true,
        text: `${ADOPTED} Their table has a button to generate them again.`,
      };
    const edited = { ...document, plan: edit.apply(whole) };
    if (edit.affects === "looks") {
      this.revise(edit.label, edited);
      return;
    }
    const renames = edit.inPlace ? renamesBetween(whole, edited.plan) : [];
    batch(() => {
      this.marking.follow(renames);
      this.revise(edit.label, {
        ...edited,
        ...this.present.afterEdit(edited, renames),
        problem: Symbol(),
        numbering: edit.affects === "rows" ? Symbol() : document.numbering,
      });
    });
    this.completer.follow(whole);
  }

  /** While today's design is being drawn, its marks are undone in their turn among the edits. */
  undo(): void {
    if (this.notice.value?.passing) this.notice.value = undefined;
    if (this.marking.canUndo.value) this.marking.undo();
    else this.history.move(-1);
  }

  /** Says what went, unless the user sees all of that in its table. */
  deleteRows(table: string, rows: number[], { inTable = false } = {}): void {
    const [before, description] = [this.plan.value?.tables, this.description.value];
    const spec = tableNamed(description, table);
    const name = rowName(rowsOf(this.tables.value, table)[rows[0] ?? -1], spec);
    this.edit(deleteRows(description, table, rows));
    const others = description.tables.flatMap(({ name, label }) => {
      const gone = rowsOf(before, name).length - rowsOf(this.plan.value?.tables, name).length;
      return name !== table && gone > 0 ? `${gone} in ${label}` : [];
    });
    if (inTable && others.length === 0) return;
    const sentences = [
      `Deleted ${rows.length > 1 ? `${rows.length} rows` : name || "a row"} from ${spec?.label ?? table}.`,
      others.length > 0 && `The dependent rows are deleted too: ${others.join(", ")}.`,
      rowsOf(before, table).length === 0 && ADOPTED,
    ];
    this.notice.value = { tone: "info", passing: true, text: sentences.filter(Boolean).join(" ") };
  }

  /** Replaces the open scenario, as one step. */
  revise(label: string, document: PlanDocument): void {
    const workspace = this.history.current.value;
    if (workspace)
      this.history.push(label, {
        ...workspace,
        documents: workspace.documents.with(workspace.active, document),
      });
  }

  /** The same, within the last step. */
  amend(document: PlanDocument): void {
    const workspace = this.history.current.value;
    if (workspace)
      this.history.amend({ ...workspace, documents: workspace.documents.with(workspace.active, document) });
  }

  /** Waits for the last edit's check. If the plan has problems, shows the first instead. */
  async solve({ revealsProblem = true } = {}): Promise<void> {
    this.notice.value = undefined;
    await this.typing;
    await this.checking;
    const [document, problem] = [this.document.value, this.problems.value[0]];
    if (problem && revealsProblem) this.revealed.value = { problem };
    if (problem || !document || this.isClosed || (this.solver.running && !this.simulation.isRunning)) return;
    this.simulation.isRunning = false;
    await this.solver.solve(document, this.description.value, this.solveSettings.value);
  }

  /** The solve gets the full time limit, unlike the one that would follow by itself. */
  async editAndSolve(edit: Edit): Promise<void> {
    this.edit(edit);
    this.solvedOnRequest = this.document.value?.problem;
    await this.solve();
  }

  async generate(planner: string, size: number, seed: number): Promise<void> {
    await this.attempt("The plan could not be generated.", async () =>
      this.openPlan(await this.engine.generate(planner, size, seed), "copy"),
    );
  }

  openPlan(plan: Plan, origin: Origin): void {
    void this.openProject({ trunkline: FORMAT_VERSION, scenarios: [{ name: FIRST_SCENARIO, plan }] }, origin);
  }

  /** Opens at once, and resolves when the stored results have been priced. */
  async openProject(file: Project, origin: Origin): Promise<void> {
    const [{ scenarios, ...project }, active] = takeOpenScenario(file);
    const opening = newOpening();
    const restoring: Promise<void>[] = [];
    const documents = scenarios.map(({ name, plan, present, result, ...scenario }) => {
      const { tables, ...ofPresent } = present ?? { tables: undefined };
      const otherKeys = { project, scenario, present: ofPresent };
      const document = newDocument({ kind: "plan", name, plan, present: tables, otherKeys }, opening);
      if (result) restoring.push(this.solver.restore(document, result));
      return document;
    });
    const workspace = {
      documents,
      active: typeof origin === "object" ? Math.min(origin.active, documents.length - 1) : active,
    };
    this.autosave.begin(opening, workspace, origin);
    // Work that comes back behind its steps leaves them in sight.
    this.open(workspace, typeof origin === "object" && typeof this.screen.value === "object");
    await Promise.all(restoring);
  }

  openModel(source: Source): void {
    this.open({ documents: [newDocument({ kind: "model", source }, newOpening())], active: 0 });
  }

  /** `result` is the one that the design came in, whose proof holds if it is of this very plan. */
  async takeDesign(planner: string, tables: Tables, result?: StoredResult): Promise<void> {
    const document = this.document.value;
    if (!document) throw new Error("It is a result. Open its plan first.");
    const { name } = this.description.value;
    if (planner !== name) throw new Error(`It is a result for ${planner}, and the open plan is for ${name}.`);
    this.screen.value = "work";
    if (this.solver.running) {
      const adopted = await this.solver.offer(toJson(tables));
      const text = adopted
        ? "The solve goes on from that design."
        : "The solve already has a design at least as good.";
      this.notice.value = { tone: "info", text };
    } else {
      await this.solver.show(document, tables, result);
    }
  }

  /** Stops whatever is running, and starts nothing more. */
  close(): void {
    this.isClosed = true;
    this.solvesAgain.value = false;
    for (const work of [this.solver, this.scenarios, this.sweeper, this.present]) work.stop();
    this.marking.end();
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

  private open(workspace: Workspace, isBehind = false): void {
    batch(() => {
      this.history.push("the opening of this file", workspace);
      if (!isBehind) this.screen.value = "work";
    });
  }

  private turnTo(document: Document, previous: Document | undefined): void {
    this.solver.turnTo(document);
    if (previous?.numbering !== document.numbering) this.selection.value = undefined;
    if (previous?.scenario !== document.scenario || previous.numbering !== document.numbering)
      this.viewState.dropTool();
    if (previous?.opening !== document.opening) {
      this.inspected.value = undefined;
      this.problems.value = [];
      this.revealed.value = undefined;
      this.solveSettings.value = { ...this.solveSettings.value, method: "best" };
      this.viewState.reset();
      this.marking.end();
      this.scenarios.stop();
      this.sweeper.stop();
    }
    this.checking = this.inspect(document);
  }

  private async inspect(document: Document): Promise<void> {
    const isCurrent = () => document.problem === this.document.peek()?.problem;
    try {
      const inspection = await this.engine.inspect(sourceOf(document));
      if (!isCurrent()) return;
      const last = this.inspected.value;
      batch(() => {
        this.shifts.value =
          last?.document.scenario === document.scenario ? shiftsBetween(last.report, inspection.report) : [];
        this.inspected.value = { ...inspection, document };
        this.problems.value = [];
        this.solveAgain();
      });
    } catch (error) {
      if (!isCurrent()) return;
      if (error instanceof InputError) this.problems.value = error.problems;
      else this.notice.value = { tone: "error", text: messageOf(error) };
    }
  }

  private solveAgain(): void {
    const document = this.scenario.value;
    const isUnderWay =
      this.solvedOnRequest === document?.problem ||
      (this.solver.running && this.solver.solution.value?.document.problem === document?.problem);
    this.solvedOnRequest = undefined;
    const isWanting = this.isStale.value || this.solution.value?.wasCutShort;
    if (!document || isUnderWay || !this.solvesAgain.value || this.simulation.startIfDue(document)) return;
    if (!isWanting || !this.isSmall.value) return;
    const settings = { ...this.solveSettings.value, timeLimit: this.quietLimit };
    void this.solver.solve(document, this.description.value, settings, true);
  }
}
