import { useMemo } from "preact/hooks";
import type { Tone, TraceStep } from "../../engine/core-types.ts";
import { FittedChart } from "../../views/charts/ChartBlock.tsx";
import { plot, type PlotLine, rangeOf } from "../../views/charts/plot.tsx";

const FIGURES: [figure: "best" | "bound" | "value", label: string, tone: Tone][] = [
  ["best", "Best so far", "primary"],
  ["bound", "Bound", "attention"],
  ["value", "In hand", "neutral"],
];

interface StandingProps {
  steps: TraceStep[];
  position: number;
  format: (value: number) => string;
}

/** The best design, the bound and the design in hand: now, and over the steps so far. */
export function Standing({ steps, position, format }: StandingProps) {
  const whole = useMemo(() => linesOf(steps), [steps]);
  const yDomain = useMemo(() => rangeOf(whole), [whole]);
  const lines = whole.map((line) => upTo(line, position + 1));
  const graphic = plot("The best design, the bound and the design in hand", "", {
    across: "Step",
    lines,
    counted: true,
    stepped: true,
    xDomain: [1, Math.max(2, steps.length)],
    yDomain,
  });
  return (
    <div class="standing">
      <dl>
        {lines.map(({ label, points }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{points.length > 0 ? format(points.at(-1)?.[1] ?? 0) : "–"}</dd>
          </div>
        ))}
      </dl>
      {lines.length > 0 && <FittedChart graphic={graphic} />}
    </div>
  );
}

/** A point for each change of a figure. One that only the last step has tells no story. */
function linesOf(steps: TraceStep[]): PlotLine[] {
  return FIGURES.filter(([figure]) => steps.slice(0, -1).some((step) => step[figure] !== null)).map(
    ([figure, label, tone]) => {
      const points: PlotLine["points"] = [];
      steps.forEach(({ [figure]: value }, index) => {
        if (value !== null && value !== points.at(-1)?.[1]) points.push([index + 1, value]);
      });
      return { label, tone, points };
    },
  );
}

function upTo(line: PlotLine, step: number): PlotLine {
  const points = line.points.filter(([at]) => at <= step);
  const last = points.at(-1);
  return { ...line, points: last ? [...points, [step, last[1]]] : [] };
}
