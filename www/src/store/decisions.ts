// The tables of a design, cut down to what is decided, and carried over to an edited plan.
import type { Cell, Description, Field, TableSpec } from "../engine/core-types.ts";
import type { RowNames } from "../engine/studies.ts";
import type { Origin, Version, Row, Tables } from "./document.ts";
import {
  cellOf,
  cellText,
  columnFor,
  endIds,
  itemsOf,
  referencedTable,
  rowsOf,
  subjectColumn,
  tableFor,
  withCell,
} from "./rows.ts";
import { type Successor, successorIn } from "./succession.ts";

/** The result's tables with only the columns that are decided. The rest follows from them. */
export function decisionSpecs({ results }: Description): Description["results"] {
  return results
    .map((spec) => ({ ...spec, columns: spec.columns.filter(({ role }) => role !== "derived") }))
    .filter(({ columns }) => columns.length > 0);
}

export function decisionsIn(tables: Tables, description: Description): Tables {
  const decided = decisionSpecs(description).map(({ name, columns }) => {
    const isDecided = ([column]: [string, unknown]) => columns.some((field) => field.name === column);
    return [
      name,
      rowsOf(tables, name).map((row) => Object.fromEntries(Object.entries(row).filter(isDecided))),
    ] as const;
  });
  return Object.fromEntries(decided);
}

/** With the ids that the rows have now, and without the rows that name one which is gone, or route a demand that is. */
export function carriedOver(design: Tables, origin: Origin, now: Version, description: Description): Tables {
  const successor = successorIn(origin, now, description);
  const isUnwanted = demandsGone(origin, now, successor, description);
  const carried = description.results
    .filter(({ name }) => name in design)
    .map((spec) => {
      const isRoutes = subjectColumn(spec)?.name === "from";
      const rows = rowsOf(design, spec.name)
        .map((row) => carriedRow(row, spec, successor))
        .filter((row) => row !== undefined)
        .filter((row) => !(isRoutes && isUnwanted(row)));
      return [spec.name, rows] as const;
    });
  return { ...design, ...Object.fromEntries(carried) };
}

function carriedRow(row: Row, spec: TableSpec, successor: Successor): Row | undefined {
  let carried = row;
  for (const field of spec.columns) {
    const [table, cell] = [referencedTable(field), cellOf(row, field.name)];
    if (!table) continue;
    const items: Cell[] = [];
    for (const item of itemsOf(cell)) {
      const id = successor(table, cellText(item));
      if (id === undefined) return undefined;
      items.push(id === cellText(item) ? item : id);
    }
    if (items.length > 0)
      carried = withCell(carried, field.name, Array.isArray(cell) ? items : (items[0] ?? null));
  }
  return carried;
}

/** A demand need have no id, so it is known by its ends. */
function demandsGone(origin: Version, now: Version, successor: Successor, description: Description) {
  const [demands = "", nodes = ""] = [
    tableFor(description, "demands")?.name,
    tableFor(description, "nodes")?.name,
  ];
  const keyOf = (ends: (string | undefined)[]) => JSON.stringify(ends.sort());
  const gone = new Set(
    rowsOf(origin.tables, demands).map((row) => keyOf(endIds(row).map((id) => successor(nodes, id)))),
  );
  for (const row of rowsOf(now.tables, demands)) gone.delete(keyOf(endIds(row)));
  return (row: Row) => gone.has(keyOf(endIds(row)));
}

/** Whether something that is still there hung on a marked row that is gone, as an office on its hub. */
export function leavesOrphans(
  design: Tables,
  marks: RowNames,
  successor: Successor,
  description: Description,
): boolean {
  return decisionSpecs(description).some((spec) => {
    const [subject, ...others] = spec.columns.filter((field) => referencedTable(field) && !field.list);
    const nameIn = (row: Row, field: Field) =>
      [referencedTable(field) ?? "", cellText(cellOf(row, field.name))] as const;
    const isLostMark = (table: string, id: string) =>
      successor(table, id) === undefined && marks[table]?.includes(id);
    return rowsOf(design, spec.name).some(
      (row) =>
        subject &&
        successor(...nameIn(row, subject)) !== undefined &&
        others.some((field) => isLostMark(...nameIn(row, field))),
    );
  });
}

/** For a design that the core cannot read: of each table with a lock, the rows in the first column that names any. */
export function marksIn(design: Tables, description: Description): RowNames {
  const columns = decisionSpecs(description).flatMap((spec) =>
    spec.columns.map((field) => ({ spec, field })),
  );
  const marks = description.tables
    .filter((spec) => columnFor(spec, "lock"))
    .map(({ name }): [string, string[]] => {
      const { spec, field } = columns.find((column) => referencedTable(column.field) === name) ?? {};
      const cells = spec && field ? rowsOf(design, spec.name).map((row) => cellOf(row, field.name)) : [];
      return [name, [...new Set(cells.flatMap(itemsOf).map(cellText))]];
    });
  return Object.fromEntries(marks);
}
