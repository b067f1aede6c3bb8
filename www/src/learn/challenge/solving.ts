// The solves behind a challenge.
import type { Outcome, Plan, View } from "../../engine/core-types.ts";
import type { Engine } from "../../engine/engine.ts";
import { planSource, toJson } from "../../engine/source.ts";
import { stoppable } from "../../engine/stoppable.ts";
import type { RowNames } from "../../engine/studies.ts";

const SECONDS = 5;

export interface Solved {
  outcome: Outcome;
  view: View | undefined;
}

export interface Optimum extends Solved {
  taken: RowNames;
}

export async function solve(
  engine: Engine,
  plan: Plan,
  signal: AbortSignal,
  method = "best",
): Promise<Solved> {
  const source = planSource(plan);
  const { outcome, design } = await stoppable(
    engine.solve({ source, options: { method, timeLimit: SECONDS } }),
    signal,
  );
  return { outcome, view: design && (await engine.report(source, design)).view };
}

export async function findOptimum(engine: Engine, plan: Plan, signal: AbortSignal): Promise<Optimum> {
  const solved = await solve(engine, plan, signal);
  const side = { plan: toJson(plan), result: toJson(solved.outcome) };
  return { ...solved, taken: await engine.studies.ask({ ask: "taken" }, side) };
}
