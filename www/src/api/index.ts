// The package's whole public surface, as types. node.ts and browser.ts implement it.
import type { Cell, Outcome, Plan as CorePlan, Progress } from "../engine/core-types.ts";

export type { Cell, Place, Problem, Progress, Status } from "../engine/core-types.ts";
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
  /** A design to start from. One that breaks the plan's rules is ignored, with a warning. */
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
