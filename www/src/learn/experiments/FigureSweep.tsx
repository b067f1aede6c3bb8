import type { Plan } from "../../engine/core-types.ts";
import { planSource } from "../../engine/source.ts";
import { stoppable } from "../../engine/stoppable.ts";
import { bars } from "../../views/charts/bars.tsx";
import { FittedChart } from "../../views/charts/ChartBlock.tsx";
import { formatExact } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useDescription } from "../plan/use-plan.ts";
import { Experiment, inTurn } from "./Experiment.tsx";

const SECONDS = 20;

interface FigureSweepProps {
  plan: Plan;
  method: string;
  setting: string;
  values: number[];
  figure: string;
}

/** One figure of a method's result, for each value of one setting. */
export function FigureSweep({ plan, method, setting, values, figure }: FigureSweepProps) {
  const [{ engine }, { description, units }] = [useWorkbench(), useDescription(plan)];
  const [field, spec] = [
    description.settings.find(({ name }) => name === setting),
    description.figures.find(({ name }) => name === figure),
  ];
  if (!field || !spec) throw new Error(`The ${plan.planner} planner lacks ${field ? figure : setting}.`);
  const measure = async (value: number, signal: AbortSignal) => {
    const source = planSource({ ...plan, settings: { ...plan.settings, [setting]: value } });
    const { outcome } = await stoppable(
      engine.solve({ source, options: { method, timeLimit: SECONDS } }),
      signal,
    );
    const found = outcome.figures[figure];
    const text = found === undefined ? "Not found in time" : units.format(found, spec.unit);
    const label = `${field.label} ${formatExact(value)}`;
    return {
      label,
      value: found ?? 0,
      text: outcome.status === "optimal" ? text : `${text}, unproved`,
      colour: "primary" as const,
    };
  };
  return (
    <Experiment
      title={`${field.label} and ${spec.label.replace(/^./, (first) => first.toLowerCase())}`}
      run={(signal, report) => inTurn(values, signal, report, (value) => measure(value, signal))}
    >
      {(rows) => <FittedChart graphic={bars(spec.label, "", rows)} />}
    </Experiment>
  );
}
