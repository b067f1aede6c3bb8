import type { FigureSpec, Progress } from "../../engine/core-types.ts";
import { displayFactor } from "../format.ts";
import { FittedChart } from "./ChartBlock.tsx";
import { plot, type PlotLine } from "./plot.tsx";

/** The scale shows at most this many times the present gap, so that late progress stays visible. */
const GAPS_IN_VIEW = 12;
/** And at least this share of the objective, once the gap has closed. */
const MIN_VIEW = 0.02;

/** The design and the bound closing in on each other. */
export function CourseChart({ course, spec }: { course: Progress[]; spec: FigureSpec }) {
  const pointsOf = (figure: "objective" | "bound") =>
    course.flatMap((progress): PlotLine["points"] =>
      progress[figure] === null ? [] : [[progress.seconds, progress[figure] * displayFactor(spec)]],
    );
  const lines: PlotLine[] = [
    { label: "Design", tone: "primary", points: pointsOf("objective") },
    { label: "Bound", tone: "attention", points: pointsOf("bound") },
  ];
  const values = lines.flatMap(({ points }) => points.map(([, value]) => value));
  const latest = lines.flatMap(({ points }) => points.slice(-1).map(([, value]) => value));
  const [low, high] = latest.length > 0 ? [Math.min(...latest), Math.max(...latest)] : [0, 1];
  const reach = Math.max(GAPS_IN_VIEW * (high - low), MIN_VIEW * Math.abs(high));
  const bottom = Math.max(
    low - reach,
    values.reduce((a, b) => Math.min(a, b), low),
  );
  const top = Math.min(
    high + reach,
    values.reduce((a, b) => Math.max(a, b), high),
  );
  const margin = top - bottom > 1e-6 * Math.abs(top) ? 0 : reach / 2 || 1;
  const graphic = plot("The design and the bound over time", "", {
    across: "Seconds",
    lines,
    xDomain: [0, Math.max(0.1, course.at(-1)?.seconds ?? 0)],
    yDomain: [bottom - margin, top + margin],
    stepped: true,
  });
  return <FittedChart graphic={graphic} />;
}
