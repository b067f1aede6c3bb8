import { verdict } from "../../../build/wasm/engine.js";
import type { Outcome, Progress } from "../engine/core-types.ts";
import type { Solution } from "../store/solver.ts";

const TONES = {
  optimal: "good",
  feasible: "caution",
  unknown: "caution",
  infeasible: "error",
  unbounded: "error",
} as const;

/** A result's status in words, and how welcome it is. */
export function verdictOf({
  status,
  gap,
}: Pick<Outcome, "status" | "gap">): [text: string, tone: "good" | "caution" | "error"] {
  return [verdict(status, gap), TONES[status]];
}

/** The same for a solve that may still be running, with its latest figures. */
export function stateOf({ phase, course, outcome }: Solution): {
  verdict: string;
  tone: string;
  latest: Progress;
} {
  const [text, tone] = outcome
    ? verdictOf(outcome)
    : [phase === "stopping" ? "Stopping…" : "Solving…", "busy"];
  return {
    verdict: text,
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
