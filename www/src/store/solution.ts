// A solve as the views see it.
import type { Outcome, Progress, Report, Saving } from "../engine/core-types.ts";
import type { Document } from "./document.ts";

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
  /** The user went elsewhere before it had ended. */
  wasCutShort?: boolean;
  /** What stays in sight until this has something to show, so that nothing flickers. */
  previous?: Solution | undefined;
}
