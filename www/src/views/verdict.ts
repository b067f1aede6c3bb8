import type { Outcome } from "../engine/core-types.ts";
import { formatShare } from "./format.ts";

/** A result's status in words, and how welcome it is. */
export function verdictOf({
  status,
  gap,
}: Pick<Outcome, "status" | "gap">): [text: string, tone: "good" | "caution" | "error"] {
  switch (status) {
    case "optimal":
      return ["Proved optimal", "good"];
    case "feasible":
      return [gap === null ? "No proven gap" : `Within ${formatShare(gap)} of optimal`, "caution"];
    case "infeasible":
      return ["No design is possible", "error"];
    case "unbounded":
      return ["Unbounded", "error"];
    case "unknown":
      return ["No design found", "caution"];
  }
}
