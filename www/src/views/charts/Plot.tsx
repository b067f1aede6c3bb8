import { scaleLinear } from "d3-scale";
import { curveLinear, curveStepAfter, line } from "d3-shape";
import { useRef } from "preact/hooks";
import type { Series, Tone } from "../../engine/core-types.ts";
import { tickFormat } from "../format.ts";
import { useSize } from "../hooks.ts";

const MARGIN = { top: 8, right: 10, bottom: 20 };
const DIGIT_WIDTH = 6.4;

export interface PlotLine {
  label: string;
  tone: Tone;
  points: [x: number, y: number][];
}

interface PlotProps {
  title: string;
  lines: PlotLine[];
  xDomain: [number, number];
  yDomain: [number, number];
  /** Names the horizontal axis. */
  across: string;
  /** Values hold until the next point, and the last is marked. */
  stepped?: boolean;
  height?: number;
}

export function Plot({ title, lines, xDomain, yDomain, across, stepped = false, height = 120 }: PlotProps) {
  const box = useRef<HTMLDivElement>(null);
  const { width } = useSize(box);
  const y = scaleLinear(yDomain, [height - MARGIN.bottom, MARGIN.top]).nice(3);
  const [yTicks, yLabel] = [y.ticks(3), tickFormat(y.ticks(3))];
  const left = 8 + DIGIT_WIDTH * Math.max(...yTicks.map((tick) => yLabel(tick).length));
  const x = scaleLinear(xDomain, [left, width - MARGIN.right]);
  const plotHeight = height - MARGIN.top - MARGIN.bottom;
  const isCounted = lines.every(({ points }) => points.every(([at], index) => at === index + 1));
  const isStep = (tick: number) =>
    Number.isInteger(tick) && lines.some(({ points }) => points.length >= tick);
  const xTicks = x.ticks(4).filter((tick) => stepped || !isCounted || isStep(tick));
  const xLabel = tickFormat(xTicks);
  const path = line(
    ([value]: [number, number]) => x(value),
    ([, value]) => y(value),
  ).curve(stepped ? curveStepAfter : curveLinear);

  return (
    <div ref={box} class="plot">
      <svg width="100%" height={height} role="img" aria-label={title}>
        {width > 0 && (
          <>
            {yTicks.map((tick) => (
              <g key={tick} transform={`translate(0 ${y(tick)})`}>
                <line class="gridline" x1={left} x2={width - MARGIN.right} />
                <text x={left - 6} dy="0.35em" text-anchor="end">
                  {yLabel(tick)}
                </text>
              </g>
            ))}
            {xTicks.map((tick) => (
              <text key={tick} x={x(tick)} y={height - 4} text-anchor="middle">
                {xLabel(tick)}
              </text>
            ))}
            {lines.map(({ label, tone, points }, index) => {
              const last = points.at(-1);
              return (
                <g key={label} class={`tone-${tone}`}>
                  {/* Early values can lie far off the scale. An inner svg cuts them off. */}
                  <svg
                    y={MARGIN.top - 2}
                    height={plotHeight + 4}
                    viewBox={`0 ${MARGIN.top - 2} ${width} ${plotHeight + 4}`}
                  >
                    <path class="series" d={path(points) ?? ""} />
                  </svg>
                  {last && (stepped || points.length === 1) && (
                    <circle cx={x(last[0])} cy={y(last[1])} r={4.5 - 1.75 * index} fill="currentColor" />
                  )}
                </g>
              );
            })}
          </>
        )}
      </svg>
      <p class="plot-key">
        {lines.length > 1 &&
          lines.map(({ label, tone }) => (
            <span key={label}>
              <i class={`tone-${tone}`} />
              {label}
            </span>
          ))}
        <span class="plot-across">{across}</span>
      </p>
    </div>
  );
}

interface SeriesPlotProps {
  title: string;
  across: string;
  series: Series[];
  /** Values are shown times this. */
  factor: number;
}

/** Values at steps 1, 2, 3…, on a scale that includes zero. */
export function SeriesPlot({ title, across, series, factor }: SeriesPlotProps) {
  const all = series.flatMap(({ values }) => values.map((value) => factor * value));
  const [least, most] = [all.reduce((a, b) => Math.min(a, b), 0), all.reduce((a, b) => Math.max(a, b), 0)];
  return (
    <Plot
      title={title}
      across={across}
      lines={series.map(({ label, tone, values }) => ({
        label,
        tone,
        points: values.map((value, index) => [index + 1, factor * value]),
      }))}
      xDomain={[1, Math.max(2, ...series.map(({ values }) => values.length))]}
      yDomain={[least, most > least ? most : 1]}
      height={104}
    />
  );
}
