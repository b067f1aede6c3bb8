// The commands that change a plan. Each returns a new plan, and leaves the old one for undo.
import type { Cell, Description, Field, Plan, TableSpec } from "../engine/core-types.ts";
import type { Row } from "./document.ts";
import { cellOf, cellText, indexOfId, referencedTable, rowsOf } from "./rows.ts";

export interface Edit {
  /** Completes "Undo …". */
  label: string;
  apply(plan: Plan): Plan;
}

export function setTitle(title: string): Edit {
  return { label: "the change of title", apply: (plan) => ({ ...plan, title }) };
}

export function setSetting(field: Field, cell: Cell): Edit {
  return {
    label: `the change to ${field.label}`,
    apply: (plan) => ({ ...plan, settings: withCell(plan.settings, field.name, cell) }),
  };
}

/** A new id takes the references to the old one with it. */
export function setCell(
  description: Description,
  table: string,
  index: number,
  field: Field,
  cell: Cell,
): Edit {
  return {
    label: `the change to ${field.label}`,
    apply(plan) {
      const rows = rowsOf(plan.tables, table);
      const [oldId, newId] = [cellText(cellOf(rows[index], field.name)), cellText(cell)];
      const edited = withRows(plan, table, rows.with(index, withCell(rows[index] ?? {}, field.name, cell)));
      const isRenaming =
        field.role === "id" && oldId !== "" && newId !== "" && indexOfId(rows, newId) === undefined;
      const oldIdIsGone = isRenaming && indexOfId(rowsOf(edited.tables, table), oldId) === undefined;
      return oldIdIsGone ? redirect(edited, description, table, oldId, newId) : edited;
    },
  };
}

export function addRow(spec: TableSpec): Edit {
  return {
    label: "the new row",
    apply(plan) {
      const rows = rowsOf(plan.tables, spec.name);
      let number = 1;
      while (indexOfId(rows, `New ${number}`) !== undefined) number++;
      const hasIds = spec.columns.some((field) => field.role === "id");
      return withRows(plan, spec.name, [...rows, hasIds ? { id: `New ${number}` } : {}]);
    },
  };
}

export function deleteRow(table: string, index: number): Edit {
  return {
    label: "the deletion",
    apply: (plan) => withRows(plan, table, rowsOf(plan.tables, table).toSpliced(index, 1)),
  };
}

function withRows(plan: Plan, table: string, rows: Row[]): Plan {
  return { ...plan, tables: { ...plan.tables, [table]: rows } };
}

function withCell(row: Row, column: string, cell: Cell): Row {
  if (cell !== null) return { ...row, [column]: cell };
  return Object.fromEntries(Object.entries(row).filter(([name]) => name !== column));
}

function redirect(plan: Plan, description: Description, table: string, oldId: string, newId: string): Plan {
  const renamed = (cell: Cell): Cell =>
    Array.isArray(cell) ? cell.map(renamed) : cellText(cell) === oldId ? newId : cell;
  const redirectRow = (row: Row, fields: Field[]) =>
    fields
      .filter((field) => referencedTable(field) === table && cellOf(row, field.name) !== null)
      .reduce((result, field) => withCell(result, field.name, renamed(cellOf(row, field.name))), row);
  return description.tables
    .filter(
      (spec) => spec.name in plan.tables && spec.columns.some((field) => referencedTable(field) === table),
    )
    .reduce(
      (result, spec) =>
        withRows(
          result,
          spec.name,
          rowsOf(plan.tables, spec.name).map((row) => redirectRow(row, spec.columns)),
        ),
      { ...plan, settings: redirectRow(plan.settings, description.settings) },
    );
}
