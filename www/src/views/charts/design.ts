// The charts of a design.
import { least } from "d3-array";
import type { Chart, Overload, Series, Tone, Unit, View } from "../../engine/core-types.ts";
import type { Selection } from "../../store/document.ts";
import { displayFactor, formatShare, type Units } from "../format.ts";
import { lastPeriod } from "../map/scene.ts";
import { bars } from "./bars.tsx";
import type { Choice, Graphic } from "./graphic.tsx";
import { plot, type PlotLine, rangeOf, seriesPlot } from "./plot.tsx";
import { slotChart } from "./slots.tsx";

const MAX_RANKED = 8;

/** One of those that a planner describes. What the design costs is marked on a curve of yield. */
export function plannerChart(chart: Chart, units: Units, spent?: number, selection?: Selection): Graphic {
  if (chart.type === "slots")
    return slotChart(chart.title, chart.rings, selection?.table === "rings" ? selection.row : undefined);
  if (chart.type === "yield") return yieldChart(chart.title, chart.points, units, spent);
  const unit = units.name(chart.unit);
  if (chart.type === "lines")
    return seriesPlot(chart.title, unit, chart.across, chart.series, displayFactor(chart), units);
  if (chart.type === "years" && chart.unit.quantity === "money" && chart.series.length === 1)
    return spendingChart(chart, unit);
  if (chart.type === "years") {
    const yearOf = (step: number) => chart.years[step - 1];
    return seriesPlot(chart.title, unit, "Period", chart.series, displayFactor(chart), { yearOf });
  }
  if (chart.type === "curve") return curveChart(chart, units);
  if (chart.type === "flows") return flowsChart(chart, unit);
  const total = chart.parts.reduce((sum, { value }) => sum + value, 0);
  const rows = chart.parts.map(({ label, tone, value }) => {
    const share = total > 0 ? ` · ${formatShare(value / total)}` : "";
    return { label, value, colour: tone, text: units.parts(value, chart.unit)[0] + share };
  });
  return bars(chart.title, unit, rows);
}

function flowsChart({ title, across, flows, balance }: Chart & { type: "flows" }, unit: string): Graphic {
  const placed = ({ label, tone, values }: Series): PlotLine => ({
    label,
    tone,
    points: values.map((value, index) => [index + 1, value]),
  });
  const [columns, line] = [placed(flows), placed(balance)];
  return plot(title, unit, {
    across,
    columns,
    lines: [line],
    counted: true,
    xDomain: [0.5, flows.values.length + 0.5],
    yDomain: rangeOf([columns, line], [0]),
    height: 170,
  });
}

/** Nothing is spent between two years, so they are columns and not a line. */
function spendingChart({ title, years, series: [spent] }: Chart & { type: "years" }, unit: string): Graphic {
  const points = years.map((year, index): [number, number] => [year, spent?.values[index] ?? 0]);
  const columns: PlotLine = { label: spent?.label ?? title, tone: "primary", points };
  return plot(title, unit, {
    across: "Year",
    inYears: true,
    counted: true,
    columns,
    lines: [],
    xDomain: [(years[0] ?? 0) - 0.5, (years.at(-1) ?? 0) + 0.5],
    yDomain: rangeOf([columns], [0]),
  });
}

function curveChart(chart: Chart & { type: "curve" }, units: Units): Graphic {
  const points = chart.points.map(([count, value]): [number, number] => [
    count,
    displayFactor(chart) * value,
  ]);
  const line: PlotLine = { label: chart.title, tone: "primary", points };
  return plot(chart.title, units.name(chart.unit), {
    across: chart.across,
    lines: [line],
    counted: true,
    xDomain: [0, points.at(-1)?.[0] ?? 1],
    yDomain: rangeOf([line], [0]),
    dots: chart.points.map(([count, value]) => ({
      at: [count, displayFactor(chart) * value],
      label: `${count}: ${units.format(value, chart.unit)}`,
    })),
  });
}

function yieldChart(title: string, shares: [number, number][], units: Units, spent?: number): Graphic {
  const points = shares.map(([money, share]): [number, number] => [money, 100 * share]);
  const own = spent === undefined ? undefined : least(points, ([money]) => Math.abs(money - spent));
  const dots = own ? [{ at: own, label: "This design" }] : [];
  return plot(title, "%", {
    across: `Spent, ${units.name({ quantity: "money", suffix: "" })}`,
    lines: [{ label: title, tone: "primary", points }],
    xDomain: [0, Math.max(points.at(-1)?.[0] ?? 0, Number.MIN_VALUE)],
    yDomain: [0, 100],
    dots,
  });
}

export interface Ranking {
  label: string;
  unit: Unit;
  rows: (Selection & { value: number; colour: Tone })[];
}

/** The rows that the map draws largest, by the measure of its topmost layer whose sizes differ. */
export function rankRows({ layers }: View): Ranking | undefined {
  const sized = layers.filter(
    ({ tone, period }) => tone !== "faint" && (period === null || period === lastPeriod(layers)),
  );
  const varied = sized.filter(({ sizes }) => sizes?.values.some((value) => value !== sizes.values[0]));
  const top = varied.findLast(({ tone }) => tone === "primary") ?? varied.at(-1);
  if (!top?.sizes) return undefined;
  const [{ label, unit }, { table }] = [top.sizes, top.items];
  const largest = new Map<number, Ranking["rows"][number]>();
  for (const { items, sizes, tone } of sized.filter(
    (layer) => layer.sizes?.label === label && layer.items.table === table,
  )) {
    items.rows.forEach((row, index) => {
      const value = sizes?.values[index] ?? 0;
      if (value > (largest.get(row)?.value ?? 0)) largest.set(row, { table, row, value, colour: tone });
    });
  }
  return { label, unit, rows: [...largest.values()].sort((a, b) => b.value - a.value).slice(0, MAX_RANKED) };
}

export function rankOverloads(overloads: Overload[]): Ranking {
  const rows = overloads.slice(0, MAX_RANKED).map(({ table, row, utilisation }) => ({
    table,
    row: row - 1,
    value: utilisation,
    colour: "attention" as const,
  }));
  return { label: "Overloads", unit: { quantity: "share", suffix: "" }, rows };
}

export function rankingChart(
  { label, unit, rows }: Ranking,
  units: Units,
  describe: (row: Selection) => { label: string; choice: Choice },
): Graphic {
  const named = rows.map(({ table, row, ...bar }) => ({
    ...bar,
    ...describe({ table, row }),
    text: units.parts(bar.value, unit)[0],
  }));
  return bars(`${label}: the largest`, units.name(unit), named);
}
