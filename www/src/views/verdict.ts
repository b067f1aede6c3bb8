import { verdict } from "../../../build/wasm/engine.js";
import type { Outcome, Progress } from "../engine/core-types.ts";
import { PRESENT } from "../store/simulation.ts";
import type { Solution } from "../store/solution.ts";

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
  if (outcome?.method === PRESENT && outcome.objective !== null)
    return { verdict: "Simulated", tone: "good", latest: outcome };
  const [text, tone] = outcome
    ? verdictOf(outcome)
    : [phase === "stopping" ? "Stopping…" : "Solving…", "busy"];
  return {
    verdict: text,
    tone,
    latest: outcome ?? course.at(-1) ?? { objective: null, bound: null, gap: null, seconds: 0 },
  };
}

export function restsOnPlaceholders({ placeholders = [] }: Pick<Outcome, "placeholders">): boolean {
  return placeholders.some((madeUp) => madeUp.are_prices);
}
