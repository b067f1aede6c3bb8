// Lines on two axes.
import { scaleLinear } from "d3-scale";
import { curveLinear, curveStepAfter, line } from "d3-shape";
import type { Series, Tone } from "../../engine/core-types.ts";
import type { Palette } from "../../styles/palette.ts";
import { formatTick, type Units } from "../format.ts";
import { type Choice, choiceAttributes, type Graphic, LETTER_WIDTH } from "./graphic.tsx";

const MARGIN = { top: 8, right: 12, bottom: 20 };
const KEY_HEIGHT = 17;
/** Of the step from one column to the next. */
const COLUMN_WIDTH = 0.7;
/** So that lines differ in more than their colour. */
const DASHES = [undefined, "5 4", "1.5 4"];

export interface PlotLine {
  label: string;
  tone: Tone;
  points: [x: number, y: number][];
}

export interface Dot {
  at: [x: number, y: number];
  label: string;
  choice?: Choice | undefined;
}

export interface PlotSpec {
  lines: PlotLine[];
  /** Drawn up or down from zero, under the lines. Those that go down are orange. */
  columns?: PlotLine;
  /** Marked on the first line. */
  dots?: Dot[];
  xDomain: [number, number];
  yDomain: [number, number];
  /** Names the horizontal axis. */
  across: string;
  /** Only whole numbers lie along it. */
  counted?: boolean;
  /** They are calendar years. */
  inYears?: boolean;
  /** Values hold until the next point, and the last is marked. */
  stepped?: boolean;
  height?: number;
}

export function plot(title: string, unit: string, spec: PlotSpec): Graphic {
  return { title, unit, draw: (width, palette) => draw(spec, width, palette) };
}

/** Values at steps 1, 2, 3… or in the plan's calendar years, times `factor`, on a scale that includes zero. */
export function seriesPlot(
  title: string,
  unit: string,
  across: string,
  series: Series[],
  factor: number,
  units: Pick<Units, "yearOf">,
): Graphic {
  const inYears = ["Period", "Year"].includes(across) && units.yearOf(1) !== undefined;
  const at = (step: number) => (inYears ? (units.yearOf(step) ?? (units.yearOf(1) ?? 0) + 1) : step);
  const lines = series.map(({ label, tone, values }): PlotLine => ({
    label,
    tone,
    points: values.map((value, index) => [at(index + 1), factor * value]),
  }));
  const steps = Math.max(2, ...series.map(({ values }) => values.length));
  return plot(title, unit, {
    across: inYears ? "Year" : across,
    inYears,
    lines,
    counted: true,
    xDomain: [at(1), at(steps)],
    yDomain: rangeOf(lines, [0]),
    height: 104,
  });
}

/** Of the lines' values and those in `including`. It is never a single point. */
export function rangeOf(lines: PlotLine[], including: number[] = []): [number, number] {
  const values = [...including, ...lines.flatMap(({ points }) => points.map(([, value]) => value))];
  const [least = 0] = values;
  const [low, high] = [
    values.reduce((a, b) => Math.min(a, b), least),
    values.reduce((a, b) => Math.max(a, b), least),
  ];
  return high - low > 1e-9 * Math.abs(high) ? [low, high] : [low, low + (Math.abs(low) / 10 || 1)];
}

function draw(spec: PlotSpec, width: number, palette: Palette) {
  const { lines, columns, dots = [], stepped = false, height = 120 } = spec;
  const tickCount = height > 150 ? 5 : 3;
  const y = scaleLinear(spec.yDomain, [height - MARGIN.bottom, MARGIN.top]).nice(tickCount);
  const yTicks = y.ticks(tickCount);
  const left = 10 + (LETTER_WIDTH + 0.4) * Math.max(...yTicks.map((tick) => formatTick(tick).length));
  const x = scaleLinear(spec.xDomain, [left, width - MARGIN.right]);
  const xTicks = x.ticks(Math.round(width / 70)).filter((tick) => !spec.counted || Number.isInteger(tick));
  const xLabel = spec.inYears ? String : formatTick;
  const path = line(
    ([value]: [number, number]) => x(value),
    ([, value]) => y(value),
  ).curve(stepped ? curveStepAfter : curveLinear);
  const [top, inside] = [MARGIN.top - 2, height - MARGIN.top - MARGIN.bottom + 4];
  const key = layOutKey(columns ? [...lines, columns] : lines.length > 1 ? lines : [], spec.across, width);

  const content = (
    <>
      {yTicks.map((tick) => (
        <g key={tick} transform={`translate(0 ${y(tick)})`}>
          <line x1={left} x2={width - MARGIN.right} stroke={palette.line} />
          <text x={left - 7} dy="0.35em" text-anchor="end">
            {formatTick(tick)}
          </text>
        </g>
      ))}
      {xTicks.map((tick) => (
        <text key={tick} x={x(tick)} y={height - 4} text-anchor="middle">
          {xLabel(tick)}
        </text>
      ))}
      {columns?.points.map(([at, value]) => (
        <rect
          key={at}
          x={x(at - COLUMN_WIDTH / 2)}
          width={x(COLUMN_WIDTH) - x(0)}
          y={y(Math.max(0, value))}
          height={Math.abs(y(value) - y(0))}
          fill={palette[value < 0 ? "attention" : columns.tone]}
        />
      ))}
      {lines.map(({ label, tone, points }, index) => {
        const last = points.at(-1);
        return (
          <g key={label}>
            {/* Early values can lie far off the scale. An inner svg cuts them off. */}
            <svg y={top} width={width} height={inside} viewBox={`0 ${top} ${width} ${inside}`}>
              <path class="series" d={path(points) ?? ""} {...strokeOf(tone, index, palette)} />
            </svg>
            {last && (stepped || points.length === 1) && (
              <circle cx={x(last[0])} cy={y(last[1])} r={4.5 - 1.75 * index} fill={palette[tone]} />
            )}
          </g>
        );
      })}
      {dots.map(({ at, label, choice }) => (
        <g key={label} transform={`translate(${x(at[0])} ${y(at[1])})`} {...choiceAttributes(choice)}>
          <title>{label}</title>
          <circle
            class="target"
            r={12}
            fill={choice?.chosen ? palette.primary : "transparent"}
            fill-opacity={0.22}
          />
          <circle r={4} fill={palette.primary} stroke={palette.surface} stroke-width={1.5} />
        </g>
      ))}
      {key.entries.map(({ line: { label, tone }, left, row }, index) => (
        <g key={label} transform={`translate(${left} ${height + 9 + row * KEY_HEIGHT})`}>
          {index < lines.length ? (
            <path d="M0 0h14" {...strokeOf(tone, index, palette)} />
          ) : (
            <rect x={3} y={-4} width={8} height={8} fill={palette[tone]} />
          )}
          <text x={19} dy="0.35em">
            {label}
          </text>
        </g>
      ))}
      <text x={width} y={height + 9} dy="0.35em" text-anchor="end">
        {spec.across}
      </text>
    </>
  );
  return { height: height + key.rows * KEY_HEIGHT, content };
}

function strokeOf(tone: Tone, index: number, palette: Palette) {
  return {
    fill: "none",
    stroke: palette[tone],
    "stroke-width": 2,
    "stroke-linejoin": "round",
    "stroke-dasharray": DASHES[index],
  } as const;
}

/** The first row ends with the name of the axis. */
function layOutKey(lines: PlotLine[], across: string, width: number) {
  let [left, row] = [0, 0];
  const entries = lines.map((line) => {
    const needed = 19 + LETTER_WIDTH * line.label.length;
    if (left + needed > width - (row === 0 ? 12 + LETTER_WIDTH * across.length : 0))
      [left, row] = [0, row + 1];
    const entry = { line, left, row };
    left += needed + 10;
    return entry;
  });
  return { entries, rows: row + 1 };
}
