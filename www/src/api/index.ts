// The package's whole public surface, as types. node.ts and browser.ts implement it.
import type {
  Bill,
  BusinessCase,
  Comparison,
  Cost,
  Fact,
  Failures,
  RowName,
  Cell,
  Checked,
  Outcome,
  Plan as CorePlan,
  Problem,
  Progress,
  Question,
} from "../engine/core-types.ts";

export type {
  Assumption,
  Bill,
  BusinessCase,
  CashYear,
  Cell,
  Change,
  Checked,
  Comparison,
  Cost,
  Fact,
  Failure,
  Failures,
  RowName,
  Origin,
  Overload,
  Place,
  Problem,
  Progress,
  Question,
  Status,
} from "../engine/core-types.ts";
export { InputError } from "../engine/errors.ts";

type Rows = readonly Readonly<Partial<Record<string, Cell>>>[];

/** A planning problem: settings and flat tables. */
export interface Plan extends Omit<CorePlan, "settings" | "tables"> {
  /** Settings by name. One that is left out takes its default. */
  settings?: Readonly<Partial<Record<string, Cell>>>;
  /** Tables by name. */
  tables: Readonly<Record<string, Rows>>;
}

/** What a solve found. As JSON, it is the result file. */
export type Result = Outcome;

/** A result, or anything else that has a result's tables. */
export interface Design {
  tables: Readonly<Record<string, Rows>>;
}

export interface SolveOptions {
  /** `best` (the default), or the name of one of the planner's other methods. */
  method?: string | undefined;
  /** In seconds. The default is 30, or none if `iterations` is given. */
  timeLimit?: number | undefined;
  /** Stop once the relative gap is this small. The default is 0.0001. */
  gap?: number | undefined;
  /** The same seed and `iterations` give the same design on one worker. */
  seed?: number | undefined;
  /** A cap on the method's own rounds. */
  iterations?: number | undefined;
  /** How many searches run side by side and share their designs and bounds. The default is 1. */
  workers?: number | undefined;
  /** A design to start from. One that breaks the plan's rules gets a warning: `best` repairs it, and other methods ignore it. */
  start?: Design | undefined;
  /** Aborting ends the solve, which then resolves with the best design so far. */
  signal?: AbortSignal | undefined;
  /** Called a few times a second. */
  onProgress?: ((progress: Progress) => void) | undefined;
}

/** A solve in progress. Await it for the result. */
export interface Solving extends Promise<Result> {
  /**
   * Hands the solve a design found elsewhere. Resolves with whether it was adopted as the best,
   * and rejects with an `InputError` if it breaks the plan's rules.
   */
  offer(design: Design): Promise<boolean>;
}

/** Solves a plan in a worker. Rejects with an `InputError` if the plan or an option is wrong. */
export declare function solve(plan: Plan, options?: SolveOptions): Solving;

/** Prices a design, or lists the rules that it breaks. Rejects with an `InputError` if the plan is wrong. */
export declare function check(plan: Plan, design: Design): Promise<Checked>;

/** A file from a picker, or a name with its contents. */
export type InputFile = (Blob & { name: string }) | { name: string; data: string | ArrayBuffer | Uint8Array };

export interface ImportOptions {
  /** The default is the one that a file names, or else the one that suits the files best. */
  planner?: string | undefined;
  /** Files or sheets to tables, and headings to columns, where the guess is wrong. */
  map?: Readonly<Record<string, string>> | undefined;
  /** Headings to the units of their columns, such as `{ Lease: "k€ per 100 Gbit/s per km" }`. */
  units?: Readonly<Record<string, string>> | undefined;
  /** `FILE:HEADING:ROW` to the text that replaces that cell's before it is read. */
  cells?: Readonly<Record<string, string>> | undefined;
  /** Headings to the values whose rows are left out, in place of the usual ones: `{ building: ["shed"] }`. */
  skip?: Readonly<Record<string, readonly string[]>> | undefined;
  /** Headings to the only values whose rows are read. */
  only?: Readonly<Record<string, readonly string[]>> | undefined;
  settings?: Readonly<Record<string, Cell>> | undefined;
  /** By the key of the question, such as `both_ways`. */
  answers?: Readonly<Record<string, string>> | undefined;
  /** A question with no answer takes its likeliest. */
  guess?: boolean | undefined;
}

export interface Imported {
  plan: Plan;
  /** What was skipped or changed, and settings that are still to be given. */
  notes: Problem[];
  /** What was asked or offered, with the answers that were taken. */
  questions: Question[];
}

/** Makes a plan of workbooks, CSV files, topologies and maps. Rejects with an `InputError` that lists every problem. */
export declare function importPlan(files: readonly InputFile[], options?: ImportOptions): Promise<Imported>;

/** `zip` holds a CSV file for each table. `mps` and `lp` are the planner's model. */
export type ExportFormat = "xlsx" | "zip" | "gpkg" | "geojson" | "kml" | "mps" | "lp";

/** The bytes of a file that holds the plan, and the result if one is given. */
export declare function exportPlan(plan: Plan, format: ExportFormat, result?: Result): Promise<Uint8Array>;

/** The limits of a solve that a study runs. */
export type StudyOptions = Pick<
  SolveOptions,
  "timeLimit" | "gap" | "seed" | "iterations" | "workers" | "signal"
>;

export interface SweepOptions extends StudyOptions, Pick<SolveOptions, "method"> {
  /** Called as each point is solved, and again if a neighbour's design then improves it. */
  onPoint?: ((point: SweepPoint, index: number) => void) | undefined;
}

export interface SweepPoint extends Result {
  setting: string;
  value: number;
}

/**
 * Solves a plan for each value of one numeric setting. The limits hold for each point, and `workers` points are
 * solved at once. After an abort, the points that had not begun have the status `unknown`.
 */
export declare function sweep(
  plan: Plan,
  setting: string,
  values: readonly number[],
  options?: SweepOptions,
): Promise<SweepPoint[]>;

/** Cuts each link, node and shared-risk group of a design in turn, and ranks them by what stays lost. */
export declare function failures(
  plan: Plan,
  design: Design,
  options?: Pick<StudyOptions, "timeLimit">,
): Promise<Failures>;

/** The result of a variant of the plan, and what the difference between the two costs. */
export interface Tried {
  /** Null if the variant has no design. */
  cost: Cost | null;
  /** What limits the meaning of the cost, as a sentence. */
  caveat: string | null;
  result: Result;
}

export interface Explanation {
  /** Whether the design has the row. Null for one that is no choice. */
  taken: boolean | null;
  /** What it carries and what it costs. */
  facts: Fact[];
  /** By table, the ids of the links that serve it, in order, such as a home's fibre path. */
  path: Partial<Record<string, string[]>>;
  /** For a link of an IP network, the demands on it, the largest first. */
  demands: Fact[];
  /** Doing without it, or adding it. */
  opposite: Tried | null;
}

export declare function why(
  plan: Plan,
  design: Design,
  row: RowName,
  options?: StudyOptions,
): Promise<Explanation>;

/** Solves without the plan's locks and pinned paths, or without one row's. Rejects if there is none. */
export declare function lockCost(
  plan: Plan,
  design: Design,
  options?: StudyOptions & { row?: RowName | undefined },
): Promise<Tried>;

/** The changes that lead from today's design to the proposed one, and the saving. */
export declare function changes(plan: Plan, present: Design, proposed: Design): Promise<Comparison>;

/** A plan with its result, such as one of a project file's `scenarios`. */
export interface Scenario {
  plan: Plan;
  result?: Design | undefined;
}

/** Two scenarios side by side: figures, changed inputs, and what was added and dropped. */
export declare function compare(before: Scenario, after: Scenario): Promise<Comparison>;

/** A design's bill of materials. */
export declare function bill(plan: Plan, design: Design): Promise<Bill>;

/** A design's cash flow by year, with its NPV, IRR and payback. The inputs are settings of the plan. */
export declare function businessCase(plan: Plan, design: Design): Promise<BusinessCase>;

/** The same as the bytes of an Excel workbook, with live formulas. */
export declare function businessWorkbook(plan: Plan, design: Design): Promise<Uint8Array>;

/** The plan in which each premises has the value that the inputs of the business case give it. */
export declare function withValues(plan: Plan): Promise<Plan>;
