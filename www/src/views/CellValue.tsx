import type { Cell, Field } from "../engine/core-types.ts";
import type { ShownUnit } from "../engine/words.ts";
import { cellText, isCalendarYear, numbersIn } from "../store/rows.ts";
import { Sparkline } from "./charts/Sparkline.tsx";
import { displayFactor, formatExact, formatNumber, formatPrecise, scaled } from "./format.ts";

/** More of a list than this never fits. */
const LIST_ITEMS_SHOWN = 12;

/** A user's own number is shown in full, and a computed one rounded. */
export function cellLabel(cell: Cell, field: Field, exact: boolean): string {
  if (typeof cell === "boolean") return cell ? "Yes" : "No";
  if (typeof cell === "number" && field.kind.type === "number") {
    if (isCalendarYear(field)) return String(cell);
    const unit: ShownUnit = field.unit;
    if (unit.isPrecise) return formatPrecise(cell);
    if (unit.isWhole) return formatNumber(Math.round(cell));
    const year = unit.calendar?.(cell);
    // A period that can be edited is typed by its number.
    if (year) return exact ? `${cell} (${year})` : year;
    return (exact ? formatExact : formatNumber)(scaled(cell, displayFactor(field)));
  }
  if (!Array.isArray(cell)) return cellText(cell);
  if (cell.length > LIST_ITEMS_SHOWN)
    return `(${formatNumber(cell.length)}) ${cellText(cell.slice(0, LIST_ITEMS_SHOWN))}…`;
  const items = cell.map((item) => cellLabel(item, field, exact));
  // Computed numbers are parted alike in every row, whether or not these have thousands.
  const hasCommas = (!exact && field.kind.type === "number") || items.some((item) => item.includes(","));
  return items.join(hasCommas ? "; " : ", ");
}

/** An empty cell shows the default that stands in for it. */
export function CellValue({ cell, field, exact }: { cell: Cell; field: Field; exact: boolean }) {
  const numbers =
    field.kind.type === "number" && field.role !== "shape" && !isCalendarYear(field)
      ? numbersIn(cell)
      : undefined;
  if (numbers) return <Sparkline values={numbers} />;
  return (
    <span class={cell === null ? "default" : undefined}>
      {cellLabel(cell ?? field.default, field, exact)}
    </span>
  );
}
