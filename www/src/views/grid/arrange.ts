// Which rows a grid shows, and in what order. The plan's own order never changes.
import type { Cell, Field } from "../../engine/core-types.ts";
import type { Row } from "../../store/document.ts";
import { cellOf, cellText } from "../../store/rows.ts";

export interface Sort {
  field: Field;
  descending: boolean;
}

/** "Site 2" comes before "Site 10". */
const ALPHABET = new Intl.Collator(undefined, { numeric: true });

/** A heading goes from unsorted to rising to falling, and back. */
export function nextSort(sort: Sort | undefined, field: Field): Sort | undefined {
  if (sort?.field.name !== field.name) return { field, descending: false };
  return sort.descending ? undefined : { field, descending: true };
}

/** The indexes of the rows that have every word of the filter. Empty cells sort last either way. */
export function arrange(rows: Row[], fields: Field[], filter: string, sort: Sort | undefined): number[] {
  const words = plain(filter).split(/\s+/).filter(Boolean);
  const matches = (row: number) => {
    const text = plain(fields.map(({ name }) => cellText(cellOf(rows[row], name))).join("\n"));
    return words.every((word) => text.includes(word));
  };
  const shown = words.length > 0 ? [...rows.keys()].filter(matches) : [...rows.keys()];
  if (!sort) return shown;
  const keys = rows.map((row) => sortKey(cellOf(row, sort.field.name) ?? sort.field.default));
  return shown.sort((a, b) => {
    const [first, second] = [keys[a], keys[b]];
    if (first === undefined || second === undefined)
      return Number(first === undefined) - Number(second === undefined);
    return sort.descending ? compare(second, first) : compare(first, second);
  });
}

function plain(text: string): string {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

/** A list of numbers sorts by its peak. */
function sortKey(cell: Cell): number | string | undefined {
  if (typeof cell === "number") return cell;
  if (Array.isArray(cell) && cell.length > 0 && cell.every((item) => typeof item === "number"))
    return cell.reduce((peak, item) => Math.max(peak, item));
  return cellText(cell) || undefined;
}

function compare(a: number | string, b: number | string): number {
  if (typeof a === "number") return typeof b === "number" ? a - b : -1;
  return typeof b === "number" ? 1 : ALPHABET.compare(a, b);
}
