import { mean, range } from "d3-array";
import type { Outcome } from "../../engine/core-types.ts";
import { planSource } from "../../engine/source.ts";
import { stoppable } from "../../engine/stoppable.ts";
import { bars } from "../../views/charts/bars.tsx";
import { FittedChart } from "../../views/charts/ChartBlock.tsx";
import { formatShare } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { Listing } from "../parts.tsx";
import { Experiment, inTurn } from "./Experiment.tsx";

const SECONDS = 10;

interface ContestProps {
  planner: string;
  size: number;
  seeds: number;
  methods: string[];
}

/** Heuristics against the optimum, on generated plans. */
export function Contest({ planner, size, seeds, methods }: ContestProps) {
  const { engine, store } = useWorkbench();
  const description = store.descriptions.find(({ name }) => name === planner);
  const labels = methods.map(
    (method) => description?.methods.find(({ name }) => name === method)?.label ?? method,
  );
  const play = async (seed: number, signal: AbortSignal) => {
    const source = planSource(await engine.generate(planner, size, seed));
    const solve = async (method: string) =>
      (await stoppable(engine.solve({ source, options: { method, timeLimit: SECONDS } }), signal)).outcome;
    const [best, excesses] = [await solve("best"), [] as number[]];
    for (const method of methods) excesses.push(excess(await solve(method), best));
    return { seed, excesses, isProved: best.status === "optimal" };
  };
  return (
    <Experiment
      title={`${seeds} synthetic plans of ${size} ${description?.generator.counts ?? "rows"}`}
      run={(signal, report) => inTurn(range(1, seeds + 1), signal, report, (seed) => play(seed, signal))}
    >
      {(games) => (
        <div class="duo">
          <div>
            <strong>Mean distance from the optimum</strong>
            <FittedChart
              graphic={bars(
                "Mean distance from the optimum",
                "",
                labels.map((label, index) => {
                  const value = mean(games, ({ excesses }) => excesses[index]) ?? 0;
                  return { label, value, text: formatShare(value), colour: "primary" };
                }),
              )}
            />
          </div>
          <Listing
            label="Each plan"
            headings={["Seed", ...labels]}
            rows={games.map(({ seed, excesses, isProved }) => [
              isProved ? String(seed) : `${seed}, against an unproved best`,
              ...excesses.map((share) => (Number.isNaN(share) ? "No design" : formatShare(share))),
            ])}
          />
        </div>
      )}
    </Experiment>
  );
}

function excess({ objective }: Outcome, best: Outcome): number {
  const share = Math.abs((objective ?? NaN) / (best.objective ?? NaN) - 1);
  return share < 1e-9 ? 0 : share;
}
