// The rows that are locked or pinned, and the paths that rows stand for.
import type { Description, Field, TableSpec } from "../engine/core-types.ts";
import type { Row, Selection, Tables } from "./document.ts";
import {
  cellOf,
  cellText,
  columnFor,
  idOf,
  itemsOf,
  referencedTable,
  rowsOf,
  subjectColumn,
  tableFor,
} from "./rows.ts";

export interface LockedRow extends Selection {
  id: string;
  /** "in", "out" or "pinned". */
  state: string;
}

/** The table's lock, if this row can take it. */
export function lockFor(row: Row | undefined, spec: TableSpec | undefined): Field | undefined {
  const field = columnFor(spec, "lock");
  const [column, ...values] = field?.only_where ?? [];
  return column === undefined || values.includes(cellText(cellOf(row, column))) ? field : undefined;
}

export function lockOf(row: Row | undefined, spec: TableSpec): string | undefined {
  const [lock, pin] = [columnFor(spec, "lock"), columnFor(spec, "pin")];
  if (pin && itemsOf(cellOf(row, pin.name)).length > 0) return "pinned";
  return (lock && cellText(cellOf(row, lock.name))) || undefined;
}

export function lockedRows(tables: Tables, description: Description): LockedRow[] {
  return description.tables
    .filter((spec) => columnFor(spec, "lock") ?? columnFor(spec, "pin"))
    .flatMap((spec) =>
      rowsOf(tables, spec.name).flatMap((row, index) => {
        const state = lockOf(row, spec);
        return state === undefined ? [] : { table: spec.name, row: index, id: idOf(row), state };
      }),
    );
}

/** A table's column that lists links, such as a ring's or a route's. */
export function linksColumn(spec: TableSpec, description: Description): Field | undefined {
  const links = tableFor(description, "links")?.name;
  return spec.columns.find((field) => field.list && links !== undefined && referencedTable(field) === links);
}

/** The ids of the links that a row runs over: as the result routes it, or else as it lists them itself. */
export function pathOf(
  row: Row | undefined,
  spec: TableSpec,
  description: Description,
  result: Tables | undefined,
): string[] {
  return pathFinder(spec, description, result)(row);
}

export function rowsOverLink(
  link: string,
  spec: TableSpec,
  description: Description,
  tables: Tables,
  result: Tables | undefined,
): number[] {
  const find = pathFinder(spec, description, result);
  return rowsOf(tables, spec.name).flatMap((row, index) => (find(row).includes(link) ? index : []));
}

/** The same as `pathOf`, for many rows. */
export function pathFinder(
  spec: TableSpec,
  description: Description,
  result: Tables | undefined,
): (row: Row | undefined) => string[] {
  const listed = (row: Row | undefined, field: Field | undefined) =>
    field ? itemsOf(cellOf(row, field.name)).map(cellText) : [];
  const routes = new Map<string, [Row, Field]>();
  for (const table of columnFor(spec, "pin") ? description.results : []) {
    const [subject, links] = [subjectColumn(table), linksColumn(table, description)];
    if (!subject || !links || referencedTable(subject) !== spec.name) continue;
    for (const route of rowsOf(result, table.name))
      routes.set(cellText(cellOf(route, subject.name)), [route, links]);
  }
  const own = linksColumn(spec, description);
  return (row) => listed(...(routes.get(idOf(row)) ?? [row, own]));
}

/** A demand without an id is known by its ends, in a table of the result that has one row for each. */
export function routeOfDemand(
  demand: Row | undefined,
  spec: TableSpec,
  results: TableSpec[],
  description: Description,
  design: Tables | undefined,
): { row: Row; links: string[] } | undefined {
  if (spec.part !== "demands" || idOf(demand) !== "") return undefined;
  const links = tableFor(description, "links")?.name;
  for (const { name, columns } of results) {
    const field = columns.find(
      (column) => column.list && column.role === "derived" && referencedTable(column) === links,
    );
    const hasItsEnds = (row: Row) =>
      ["from", "to"].every((end) => cellText(cellOf(row, end)) === cellText(cellOf(demand, end)));
    const row = field && rowsOf(design, name).find(hasItsEnds);
    if (row) return { row, links: itemsOf(cellOf(row, field.name)).map(cellText) };
  }
  return undefined;
}
