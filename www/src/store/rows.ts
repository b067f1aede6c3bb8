// Reading rows by their description.
import type { Cell, Description, Field, Part, Plan, Role, TableSpec } from "../engine/core-types.ts";
import type { RowNames } from "../engine/studies.ts";
import type { Row, Selection } from "./document.ts";

/** A shorter list reads better as its numbers. */
const FEWEST_TO_PLOT = 6;
const NO_ROWS: Row[] = [];

export function rowsOf(tables: Plan["tables"] | undefined, name: string): Row[] {
  return tables?.[name] ?? NO_ROWS;
}

/** A user's column may be called `constructor`, which every object seems to have. */
export function cellOf(row: Row | undefined, column: string): Cell {
  return row && Object.hasOwn(row, column) ? (row[column] ?? null) : null;
}

export function withCell(row: Row, column: string, cell: Cell): Row {
  if (cell !== null) return { ...row, [column]: cell };
  return Object.fromEntries(Object.entries(row).filter(([name]) => name !== column));
}

export function cellText(cell: Cell): string {
  if (Array.isArray(cell)) return cell.map(cellText).join(", ");
  return cell === null ? "" : String(cell);
}

export function referencedTable(field: Field): string | undefined {
  return field.kind.type === "reference" ? field.kind.table : undefined;
}

/** Its id or, without one, the ids that it joins. */
export function rowName(row: Row | undefined, spec: TableSpec | undefined): string {
  const naming = spec?.columns.filter((field) => field.role === "id") ?? [];
  const fields =
    naming.length > 0
      ? naming
      : (spec?.columns.filter((field) => referencedTable(field) && !field.list) ?? []);
  return fields.map((field) => cellText(cellOf(row, field.name))).join(" – ");
}

const indexes = new WeakMap<Row[], Map<string, number>>();

export function indexOfId(rows: Row[], id: string): number | undefined {
  const index = indexes.get(rows) ?? new Map(rows.map((row, position) => [idOf(row), position]));
  indexes.set(rows, index);
  return index.get(id);
}

/** The column by which a result table speaks of the plan's rows. */
export function subjectColumn(spec: TableSpec): Field | undefined {
  return spec.columns.find((field) => referencedTable(field) && !field.list);
}

/** The row of the plan that a result's row is about. */
export function subjectOf(
  row: Row | undefined,
  spec: TableSpec,
  tables: Plan["tables"],
): Selection | undefined {
  const column = subjectColumn(spec);
  const table = column && referencedTable(column);
  if (!column || !table) return undefined;
  const index = indexOfId(rowsOf(tables, table), cellText(cellOf(row, column.name)));
  return index === undefined ? undefined : { table, row: index };
}

export function numbersIn(cell: Cell): number[] | undefined {
  return Array.isArray(cell) &&
    cell.length >= FEWEST_TO_PLOT &&
    cell.every((item) => typeof item === "number")
    ? cell
    : undefined;
}

/** The wanted name or, if that is taken, the same with a higher number at its end. */
export function freeName(wanted: string, isTaken: (name: string) => boolean): string {
  const stem = wanted.replace(/ \d+$/, "");
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${stem} ${number}`;
  return name;
}

export function freeId(rows: Row[], wanted: string): string {
  return freeName(wanted, (id) => indexOfId(rows, id) !== undefined);
}

export function idOf(row: Row | undefined): string {
  return cellText(cellOf(row, "id"));
}

/** A lone value in a column of lists is a list of one. */
export function itemsOf(cell: Cell): Cell[] {
  return Array.isArray(cell) ? cell : cell === null || cell === "" ? [] : [cell];
}

export function columnFor(spec: TableSpec | undefined, role: Role): Field | undefined {
  return spec?.columns.find((field) => field.role === role);
}

export function canFail({ tables }: Description): boolean {
  return tables.some((spec) => columnFor(spec, "risk"));
}

export function tableFor({ tables }: Description, part: Part): TableSpec | undefined {
  return tables.find((spec) => spec.part === part);
}

export function tableNamed({ tables }: Description, name: string | null | undefined): TableSpec | undefined {
  return tables.find((spec) => spec.name === name);
}

/** The rows that have these ids. */
export function rowsNamed(tables: Plan["tables"] | undefined, names: RowNames): Selection[] {
  return Object.entries(names).flatMap(([table, ids = []]) =>
    ids.flatMap((id) => {
      const row = indexOfId(rowsOf(tables, table), id);
      return row === undefined ? [] : { table, row };
    }),
  );
}

/** The ids of the two nodes that a link or a demand joins. */
export function endIds(row: Row | undefined): string[] {
  return ["from", "to"].map((end) => cellText(cellOf(row, end)));
}

/** Their rows among the nodes, or −1 for an id that no node has. */
export function endRows(row: Row | undefined, nodes: Row[]): number[] {
  return endIds(row).map((id) => indexOfId(nodes, id) ?? -1);
}

/** The core marks such a field by its range. */
export function isCalendarYear({ kind }: Field): boolean {
  return kind.type === "number" && kind.whole && kind.min === 1900;
}
