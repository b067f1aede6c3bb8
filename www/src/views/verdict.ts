import type { Outcome, Progress } from "../engine/core-types.ts";
import type { Solution } from "../store/solver.ts";
import { formatShare } from "./format.ts";

/** A gap is a share of the design's objective. Only a narrow one is also about that share of the optimum. */
const NARROW_GAP = 0.05;

/** A result's status in words, and how welcome it is. */
export function verdictOf({
  status,
  gap,
}: Pick<Outcome, "status" | "gap">): [text: string, tone: "good" | "caution" | "error"] {
  switch (status) {
    case "optimal":
      return ["Proved optimal", "good"];
    case "feasible":
      if (gap === null) return ["No proven gap", "caution"];
      return [
        gap > NARROW_GAP ? `Gap of ${formatShare(gap)}` : `Within ${formatShare(gap)} of optimal`,
        "caution",
      ];
    case "infeasible":
      return ["No design is possible", "error"];
    case "unbounded":
      return ["Unbounded", "error"];
    case "unknown":
      return ["No design found", "caution"];
  }
}

/** The same for a solve that may still be running, with its latest figures. */
export function stateOf({ phase, course, outcome }: Solution): {
  verdict: string;
  tone: string;
  latest: Progress;
} {
  const [verdict, tone] = outcome
    ? verdictOf(outcome)
    : [phase === "stopping" ? "Stopping…" : "Solving…", "busy"];
  return {
    verdict,
    tone,
    latest: outcome ?? course.at(-1) ?? { objective: null, bound: null, gap: null, seconds: 0 },
  };
}

/** The parts of a warning in which the core lists placeholder prices or assumed values. */
export function madeUpIn(warning: string): { heading: string; values: string[]; advice: string } | undefined {
  const [, heading, list = "", advice = ""] =
    /^(This result rests on [^:]+): (.+)\. ([^.]+\.)$/.exec(warning) ?? [];
  return heading === undefined ? undefined : { heading, values: list.split("; "), advice };
}

export function restsOnPlaceholders({ warnings }: Pick<Outcome, "warnings">): boolean {
  return warnings.some((warning) => madeUpIn(warning)?.heading.includes("placeholder"));
}
