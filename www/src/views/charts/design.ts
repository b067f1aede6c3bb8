// The charts of a design.
import type { Chart, View } from "../../engine/core-types.ts";
import type { Selection } from "../../store/document.ts";
import { displayFactor, formatShare, type Units } from "../format.ts";
import { bars } from "./bars.tsx";
import type { Choice, Graphic } from "./graphic.tsx";
import { seriesPlot } from "./plot.tsx";

const MOST_RANKED = 8;

/** One of those that a planner describes. */
export function plannerChart(chart: Chart, units: Units): Graphic {
  const unit = units.name(chart.unit);
  if (chart.type === "lines")
    return seriesPlot(chart.title, unit, chart.across, chart.series, displayFactor(chart));
  const total = chart.parts.reduce((sum, { value }) => sum + value, 0);
  const rows = chart.parts.map(({ label, tone, value }) => {
    const share = total > 0 ? ` · ${formatShare(value / total)}` : "";
    return { label, value, colour: tone, text: units.parts(value, chart.unit)[0] + share };
  });
  return bars(chart.title, unit, rows);
}

interface Rows {
  nameOf(row: Selection): string;
  choiceOf(row: Selection): Choice;
}

/** The rows that the map draws largest, by the measure of its topmost layer that the design sizes. */
export function largestRows({ layers }: View, units: Units, rows: Rows): Graphic | undefined {
  const lastPeriod = layers.findLast(({ period }) => period !== null)?.period;
  const sized = layers.filter(
    ({ sizes, tone, period, items }) =>
      sizes && tone !== "faint" && (period ?? lastPeriod) === lastPeriod && items.rows.length > 0,
  );
  const varied = sized.filter(({ sizes }) => sizes?.values.some((value) => value !== sizes.values[0]));
  const top = varied.findLast(({ tone }) => tone === "primary") ?? varied.at(-1);
  if (!top?.sizes) return undefined;
  const { label, unit } = top.sizes;
  const largest = new Map<number, { value: number; colour: (typeof top)["tone"] }>();
  for (const { items, sizes, tone } of sized.filter(
    (layer) => layer.sizes?.label === label && layer.items.table === top.items.table,
  )) {
    items.rows.forEach((row, index) => {
      const value = sizes?.values[index] ?? 0;
      if (value > (largest.get(row)?.value ?? 0)) largest.set(row, { value, colour: tone });
    });
  }
  const ranked = [...largest].sort(([, a], [, b]) => b.value - a.value).slice(0, MOST_RANKED);
  if (ranked.length < 2) return undefined;
  const named = ranked.map(([row, bar]) => {
    const subject = { table: top.items.table, row };
    return {
      ...bar,
      label: rows.nameOf(subject),
      text: units.parts(bar.value, unit)[0],
      choice: rows.choiceOf(subject),
    };
  });
  return bars(`${label}: the largest`, units.name(unit), named);
}
