// The charts of a sweep.
import type { Description, FigureSpec, Outcome } from "../../engine/core-types.ts";
import type { Sweep } from "../../store/sweeper.ts";
import type { Choice, Graphic } from "../charts/graphic.tsx";
import { type Dot, plot, type PlotLine, rangeOf } from "../charts/plot.tsx";
import { displayFactor, type Units } from "../format.ts";

type Reading = (outcome: Outcome) => number | null | undefined;

/** The objective with its bound, or one of the figures. */
export function sweepChart(
  sweep: Sweep,
  spec: FigureSpec,
  description: Description,
  units: Units,
  choiceAt?: (index: number) => Choice | undefined,
): Graphic {
  const isObjective = spec === description.objective;
  const read: Reading = ({ objective, figures }) => (isObjective ? objective : figures[spec.name]);
  const lines = [lineOf(sweep, "Design", "primary", spec, read)];
  if (isObjective) lines.push(lineOf(sweep, "Bound", "attention", spec, ({ bound }) => bound));
  const dots = sweep.points.flatMap(({ value, outcome }, index): Dot[] => {
    const height = outcome && read(outcome);
    if (height == null) return [];
    const label = `${units.given(value, sweep.field.unit)}: ${units.format(height, spec.unit)}`;
    return [
      {
        at: [value * displayFactor(sweep.field), height * displayFactor(spec)],
        label,
        choice: choiceAt?.(index),
      },
    ];
  });
  return plot(spec.label, units.name(spec.unit), {
    ...axisOf(sweep, units),
    lines,
    dots,
    yDomain: rangeOf(lines),
    height: 190,
  });
}

/** The two figures that the setting weighs against each other, if it does. */
export function tradeoffChart(sweep: Sweep, { figures }: Description, units: Units): Graphic | undefined {
  const specs = figures.filter(({ name }) => sweep.field.tradeoff?.figures.includes(name));
  const lines = specs.map((spec, index) =>
    lineOf(
      sweep,
      spec.label,
      index === 0 ? "attention" : "primary",
      spec,
      (outcome) => outcome.figures[spec.name],
    ),
  );
  return lines.length > 0
    ? plot("The trade-off", "%", { ...axisOf(sweep, units), lines, yDomain: rangeOf(lines, [0]) })
    : undefined;
}

function lineOf(
  { points, field }: Sweep,
  label: string,
  tone: PlotLine["tone"],
  spec: FigureSpec,
  read: Reading,
): PlotLine {
  const point = ({ value, outcome }: Sweep["points"][number]): PlotLine["points"] => {
    const height = outcome && read(outcome);
    return height == null ? [] : [[value * displayFactor(field), height * displayFactor(spec)]];
  };
  return { label, tone, points: points.flatMap(point) };
}

function axisOf({ field, points }: Sweep, units: Units) {
  const [unit, values] = [units.name(field.unit), points.map(({ value }) => value * displayFactor(field))];
  return {
    across: unit ? `${field.label} (${unit})` : field.label,
    xDomain: rangeOf([], values),
    counted: field.kind.type === "number" && field.kind.whole,
  };
}
