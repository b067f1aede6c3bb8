// What has become of a plan's rows over some edits, so that what names them from outside the plan can follow.
import type { Description, Field, Plan, TableSpec } from "../engine/core-types.ts";
import type { RowNames } from "../engine/studies.ts";
import type { Origin, Rename, Row, Version } from "./document.ts";
import { cellOf, cellText, idOf, indexOfId, itemsOf, referencedTable, rowsOf } from "./rows.ts";

/** The id that a row has now, or undefined if it is gone. An id that no row had stays as it is. */
export type Successor = (table: string, id: string) => string | undefined;

export function successorIn(origin: Origin, now: Version, { tables: specs }: Description): Successor {
  const renamed = renamer(origin.renames);
  const findersOf = (spec: TableSpec): [string, (row: Row) => string | undefined] => {
    const rows = rowsOf(now.tables, spec.name);
    // The plan has not been checked, so they may yet be generated.
    if (rows.length === 0 && !spec.required && now.tables === now.plan.tables) return [spec.name, idOf];
    // The old id is back if the change of id was undone.
    const byId = (row: Row) =>
      [renamed(spec.name, idOf(row)), idOf(row)].find((id) => indexOfId(rows, id) !== undefined);
    if (!isGenerated(origin, spec.name) && !isGenerated(now, spec.name)) return [spec.name, byId];
    // Generated rows are named anew after each edit, and only what they join tells them apart.
    const ids = new Map(rows.toReversed().map((row) => [joined(row, spec), idOf(row)]));
    return [spec.name, (row) => ids.get(joined(row, spec, renamed)) ?? ids.get(joined(row, spec))];
  };
  const finders = new Map(specs.map(findersOf));
  return (table, id) => {
    const rows = rowsOf(origin.tables, table);
    const row = rows[indexOfId(rows, id) ?? -1];
    return row ? finders.get(table)?.(row) : id;
  };
}

/** Those that are left, by the ids that they have now. */
export function namesLeft(names: RowNames, successor: Successor): RowNames {
  return Object.fromEntries(
    Object.entries(names).map(([table, ids = []]) => [
      table,
      ids.flatMap((id) => successor(table, id) ?? []),
    ]),
  );
}

/** Whether a row has gone, has another id or joins other rows, or candidates were generated anew. */
export function isRebuilt(origin: Version, now: Version, { tables: specs }: Description): boolean {
  return specs.some((spec) => {
    const keysOf = ({ tables }: Version) =>
      rowsOf(tables, spec.name).map((row) => idOf(row) + joined(row, spec));
    const [before, after] = [keysOf(origin), new Set(keysOf(now))];
    return (
      isGenerated(origin, spec.name) !== isGenerated(now, spec.name) ||
      (isGenerated(now, spec.name) && before.length !== after.size) ||
      before.some((key) => !after.has(key))
    );
  });
}

export function isGenerated({ plan, tables }: Version, table: string): boolean {
  return rowsOf(plan.tables, table).length === 0 && rowsOf(tables, table).length > 0;
}

/** Between two plans whose rows stand in the same places. An id that only moves to another row is not renamed. */
export function renamesBetween(before: Plan, after: Plan): Rename[] {
  return Object.entries(before.tables).flatMap(([table, old]) => {
    const rows = rowsOf(after.tables, table);
    if (rows === old) return [];
    return old.flatMap((row, index) => {
      const [from, to] = [idOf(row), idOf(rows[index])];
      const isNew = indexOfId(rows, from) === undefined && indexOfId(old, to) === undefined;
      return from !== "" && to !== "" && isNew ? { table, from, to } : [];
    });
  });
}

function renamer(renames: Rename[]): (table: string, id: string) => string {
  const last = new Map<string, string>();
  for (const { table, from, to } of renames.toReversed())
    last.set(`${table} ${from}`, last.get(`${table} ${to}`) ?? to);
  return (table, id) => last.get(`${table} ${id}`) ?? id;
}

/** The ids that a row refers to, in no order. */
function joined(row: Row, spec: TableSpec, renamed = (_: string, id: string) => id): string {
  const idsIn = (field: Field) => {
    const table = field.required ? referencedTable(field) : undefined;
    return table ? itemsOf(cellOf(row, field.name)).map((item) => renamed(table, cellText(item))) : [];
  };
  return JSON.stringify(spec.columns.flatMap(idsIn).sort());
}
