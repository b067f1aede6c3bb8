// The edits that are made on the map.
import type { Description, Field, Places, Plan, TableSpec } from "../engine/core-types.ts";
import { withAssumption, withMarks, withoutMark } from "./assumed.ts";
import type { Row, Selection } from "./document.ts";
import { type Edit, withRows } from "./edits.ts";
import { cellOf, endRows, freeId, idOf, rowsOf, tableFor } from "./rows.ts";

/** `[lon, lat]` or `[x, y]`. */
export type Position = [number, number];

/** A plan's positions, and how far apart two of them are in any one measure. */
export interface Terrain {
  description: Description;
  places: Places;
  distance(from: Position, to: Position): number;
}

const UNITS_PER_MILE: Record<string, number> = { km: 1.609344, m: 1609.344 };
const DIGITS = 7;
const MIN_CORRELATION = 0.7;

/** It starts as a copy of `model`, or of a middling row. */
export function addPlace(
  { places }: Terrain,
  spec: TableSpec,
  position: Position,
  model: number | undefined,
): Edit {
  return {
    label: "the new place",
    affects: "rows",
    apply(plan) {
      const rows = rowsOf(plan.tables, spec.name);
      const copied = spec.columns.filter(isCopied);
      const like = rows[model ?? middling(rows, copied)];
      const row = { id: freeId(rows, "New 1"), ...positionCells(plan, places, position) };
      return withCopy(
        withLayoutFixed(plan, places),
        spec,
        row,
        like,
        copied,
        "Places added on the map copy another of their table.",
      );
    },
  };
}

export function movePlace({ places }: Terrain, { table, row }: Selection, position: Position): Edit {
  return {
    label: "the move",
    affects: "values",
    apply(plan) {
      const [fixed, cells] = [withLayoutFixed(plan, places), positionCells(plan, places, position)];
      const rows = rowsOf(fixed.tables, table);
      return withRows(
        fixed,
        table,
        rows.with(row, { ...Object.keys(cells).reduce(withoutMark, rows[row] ?? {}), ...cells }),
      );
    },
  };
}

/** It starts as a copy of the link that is nearest to it in length, without that one's traffic or stock. */
export function addLink(terrain: Terrain, spec: TableSpec, ends: [number, number]): Edit {
  return {
    label: "the new link",
    table: spec.name,
    affects: "rows",
    apply(plan) {
      const nodes = tableFor(terrain.description, "nodes")?.name ?? "";
      const [nodeRows, rows] = [rowsOf(plan.tables, nodes), rowsOf(plan.tables, spec.name)];
      const lengthOf = (link: Row) => {
        const [from, to] = endRows(link, nodeRows).map((end) => terrain.places.tables[nodes]?.[end]);
        return from && to ? terrain.distance(from, to) : NaN;
      };
      const [from = "", to = ""] = ends.map((end) => idOf(nodeRows[end]));
      const row: Row = { id: freeId(rows, `${from}–${to}`), from, to };
      const misfit = (link: Row) => Math.abs(lengthOf(link) - lengthOf(row));
      const like = rows.reduce<Row | undefined>(
        (best, link) => (best && !(misfit(link) < misfit(best)) ? best : link),
        undefined,
      );
      const stretch = like && lengthOf(like) > 0 ? lengthOf(row) / lengthOf(like) : 1;
      const lengths = rows.map(lengthOf);
      const factor = (field: Field) =>
        field.unit.quantity === "length" || followsLength(rows, field, lengths) ? stretch : 1;
      const fitted = Object.fromEntries(
        spec.columns.map((field) => [field.name, fit(cellOf(like, field.name), field, factor(field))]),
      );
      const copied = spec.columns.filter(
        (field) => isCopied(field) && !(field.unit.quantity === "capacity" && field.default === 0),
      );
      return withCopy(
        plan,
        spec,
        row,
        fitted,
        copied,
        "Links added on the map copy the link that is nearest in length, scaled where a column follows length.",
      );
    },
  };
}

function fit(cell: Row[string], { role, kind }: Field, factor: number): Row[string] {
  if (role === "demand" && Array.isArray(cell)) return cell.map(() => 0);
  const isScaled = typeof cell === "number" && factor !== 1 && kind.type === "number" && !kind.whole;
  return isScaled ? Number((cell * factor).toPrecision(3)) : cell;
}

/** Whether the plan's own links have more of it the longer they are, as with a delay or a price. */
function followsLength(rows: Row[], { name, unit }: Field, lengths: number[]): boolean {
  const pairs = rows.flatMap((row, index) => {
    const [length = NaN, cell] = [lengths[index], cellOf(row, name)];
    return typeof cell === "number" && length > 0 ? [[length, cell] as const] : [];
  });
  const mean = (of: (pair: readonly [number, number]) => number) =>
    pairs.reduce((sum, pair) => sum + of(pair), 0) / pairs.length;
  const [meanX, meanY] = [mean(([x]) => x), mean(([, y]) => y)];
  const spread = Math.sqrt(mean(([x]) => (x - meanX) ** 2) * mean(([, y]) => (y - meanY) ** 2));
  return (
    unit.quantity !== "capacity" &&
    pairs.length > 2 &&
    spread > 0 &&
    mean(([x, y]) => (x - meanX) * (y - meanY)) > MIN_CORRELATION * spread
  );
}

/** Not what names, places, locks or groups the other row. */
function isCopied({ role, kind }: Field): boolean {
  return (role === null || role === "demand") && kind.type !== "reference";
}

function withCopy(
  plan: Plan,
  spec: TableSpec,
  row: Row,
  like: Row | undefined,
  fields: Field[],
  note: string,
): Plan {
  const columns = fields.map(({ name }) => name).filter((name) => cellOf(like, name) !== null);
  const copy = withMarks(
    { ...row, ...Object.fromEntries(columns.map((name) => [name, cellOf(like, name)])) },
    columns,
  );
  return withAssumption(
    withRows(plan, spec.name, [...rowsOf(plan.tables, spec.name), copy]),
    spec.name,
    columns,
    note,
  );
}

/** The median by the column of numbers that most rows fill. */
function middling(rows: Row[], fields: Field[]): number {
  const size = (cell: Row[string]): number =>
    Array.isArray(cell) ? cell.reduce<number>((sum, item) => sum + size(item), 0) : Number(cell);
  const filled = fields
    .filter(({ kind }) => kind.type === "number")
    .map(({ name }) =>
      rows.flatMap((row, index) =>
        cellOf(row, name) === null ? [] : { index, size: size(cellOf(row, name)) },
      ),
    );
  const fullest = filled.reduce((best, column) => (column.length > best.length ? column : best), []);
  return fullest.sort((a, b) => a.size - b.size)[fullest.length >> 1]?.index ?? 0;
}

/** In the pair of columns that the plan uses. */
function positionCells(plan: Plan, { frame }: Places, [x, y]: Position): Row {
  const round = (value: number) => Number(value.toPrecision(DIGITS));
  if (frame.type === "globe") return { lat: round(y), lon: round(x - 360 * Math.round(x / 360)) };
  const uses = (column: string) =>
    Object.values(plan.tables).some((rows) => rows.some((row) => cellOf(row, column) !== null));
  if (uses("x") || !uses("v")) return { x: round(x), y: round(y) };
  // V grows southward and H westward, both in steps of 1/√10 mile.
  const step = (UNITS_PER_MILE[String(plan.settings.units)] ?? 1) / Math.sqrt(10);
  return { v: round(-y / step), h: round(-x / step) };
}

/** Once one row of a diagram has a position, the others would be laid out anew around it. So they keep theirs. */
function withLayoutFixed(plan: Plan, places: Places): Plan {
  return Object.entries(places.laid_out).reduce((fixed, [table, laidOut]) => {
    const rows = rowsOf(fixed.tables, table);
    if (laidOut.length < rows.length) return fixed;
    const placed = rows.map((row, index) => {
      const [x, y] = places.tables[table]?.[index] ?? [0, 0];
      return withMarks({ ...row, x, y }, ["x", "y"]);
    });
    return withAssumption(
      withRows(fixed, table, placed),
      table,
      ["x", "y"],
      "These positions are those of a diagram, and are not to scale.",
    );
  }, plan);
}
