// The commands that change a plan. Each returns a new plan, and leaves the old one for undo.
import type { Backdrop, Cell, Description, Field, Plan, TableSpec } from "../engine/core-types.ts";
import { withoutAssumedSetting, withoutMark } from "./assumed.ts";
import type { Row } from "./document.ts";
import {
  cellOf,
  cellText,
  freeId,
  idOf,
  indexOfId,
  referencedTable,
  rowsOf,
  tableFor,
  withCell,
} from "./rows.ts";
import { renamesBetween } from "./succession.ts";

export interface Edit {
  /** Completes "Undo …". */
  label: string;
  /** Which of the document's tokens it renews. */
  affects: "looks" | "values" | "rows";
  /** The table that it changes. If that was generated, it becomes part of the plan first. */
  table?: string;
  apply(plan: Plan): Plan;
  /** It leaves every row in its place, so a new id there is the same row by another name. */
  inPlace?: boolean;
}

export function setBackdrop(backdrop: Backdrop | undefined): Edit {
  return {
    label: "the change of backdrop",
    affects: "looks",
    apply(plan) {
      const edited = { ...plan };
      if (backdrop) edited.backdrop = backdrop;
      else delete edited.backdrop;
      return edited;
    },
  };
}

export function setNotes(notes: string): Edit {
  return { label: "the change to the notes", affects: "looks", apply: (plan) => ({ ...plan, notes }) };
}

/** For changes that the core has worked out. */
export function replacePlan(label: string, plan: Plan): Edit {
  return { label, affects: "rows", apply: () => plan };
}

/** `pasted` is the plan with the cells in it. Ids that they replace take their references along. */
export function pasteCells(description: Description, table: string, pasted: Plan): Edit {
  return {
    label: "the paste",
    affects: "rows",
    inPlace: true,
    apply(plan) {
      const ids = new Map(renamesBetween(plan, pasted).map(({ from, to }) => [from, to]));
      return ids.size > 0 ? redirect(pasted, description, table, ids) : pasted;
    },
  };
}

export function setSetting(field: Field, cell: Cell): Edit {
  return {
    label: `the change to ${field.label}`,
    affects: field.role === "label" || field.role === "business" ? "looks" : "values",
    apply: (plan) => ({
      ...withoutAssumedSetting(plan, field.name),
      settings: withCell(plan.settings, field.name, cell),
    }),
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
  const renaming = (plan: Plan): [string, string] | undefined => {
    const rows = rowsOf(plan.tables, table);
    const [oldId, newId] = [idOf(rows[index]), cellText(cell)];
    const isOnly = () => rows.every((row, position) => position === index || idOf(row) !== oldId);
    const isNew = field.role === "id" && oldId !== "" && newId !== "" && indexOfId(rows, newId) === undefined;
    return isNew && isOnly() ? [oldId, newId] : undefined;
  };
  return {
    label: `the change to ${field.label}`,
    affects: "values",
    table,
    inPlace: true,
    apply(plan) {
      const [rows, ids] = [rowsOf(plan.tables, table), renaming(plan)];
      const edited = withRows(
        plan,
        table,
        rows.with(index, withCell(withoutMark(rows[index] ?? {}, field.name), field.name, cell)),
      );
      return ids ? redirect(edited, description, table, new Map([ids])) : edited;
    },
  };
}

/** Why a row cannot take this id. What refers to it would be left behind, or be mixed up with another row's. */
export function refusalOfId(rows: Row[], index: number, cell: Cell): string | undefined {
  const [oldId, newId] = [idOf(rows[index]), cellText(cell)];
  if (newId === oldId) return undefined;
  if (newId === "") return `A row needs an id, so this one stays “${oldId}”.`;
  const other = indexOfId(rows, newId);
  return other === undefined ? undefined : `Row ${other + 1} has the id “${newId}” already. Choose another.`;
}

/** Ids stay, since other rows refer to them. */
export function clearCells(table: string, indexes: number[], fields: Field[]): Edit {
  const [chosen, names] = [
    new Set(indexes),
    fields.filter(({ role }) => role !== "id").map(({ name }) => name),
  ];
  const cleared = (row: Row) =>
    names.reduce((rest, name) => withCell(withoutMark(rest, name), name, null), row);
  return {
    label: "the clearing of cells",
    affects: "values",
    table,
    apply: (plan) =>
      withRows(
        plan,
        table,
        rowsOf(plan.tables, table).map((row, index) => (chosen.has(index) ? cleared(row) : row)),
      ),
  };
}

export const ADOPTED = "The generated candidates are now part of the plan, so new places and links get none.";

export function adoptCandidates(plan: Plan, table: string, rows: Row[]): Plan {
  return {
    ...withRows(plan, table, rows),
    assumptions: [...(plan.assumptions ?? []), { table, text: ADOPTED, adopted: true }],
  };
}

export function hasAdopted(plan: Plan | undefined, table: string): boolean {
  return plan?.assumptions?.some((assumption) => assumption.table === table && assumption.adopted) ?? false;
}

/** Their locks go with them. */
export function generateAgain(table: string): Edit {
  return {
    label: "the new candidates",
    affects: "rows",
    apply: (plan) => ({
      ...withRows(plan, table, []),
      assumptions: plan.assumptions?.filter((other) => other.table !== table) ?? [],
    }),
  };
}

export function addRow(spec: TableSpec): Edit {
  return {
    label: "the new row",
    table: spec.name,
    affects: "rows",
    apply(plan) {
      const rows = rowsOf(plan.tables, spec.name);
      const hasIds = spec.columns.some((field) => field.role === "id");
      return withRows(plan, spec.name, [...rows, hasIds ? { id: freeId(rows, "New 1") } : {}]);
    },
  };
}

/** The rows that depend on them go too, and lists drop them. A path is nothing without one of its links. */
export function deleteRows(description: Description, table: string, indexes: number[]): Edit {
  const chosen = new Set(indexes);
  return {
    label: "the deletion",
    table,
    affects: "rows",
    apply: (plan) => withoutRows(plan, description, table, (_, position) => chosen.has(position)),
  };
}

function withoutRows(
  plan: Plan,
  description: Description,
  table: string,
  doomed: (row: Row, index: number) => boolean,
): Plan {
  const rows = rowsOf(plan.tables, table);
  const kept = rows.filter((row, index) => !doomed(row, index));
  if (kept.length === rows.length) return plan;
  const ids = rows.filter(doomed).map(idOf);
  const gone = new Set(ids.filter((id) => id !== "" && indexOfId(kept, id) === undefined));
  const isGone = (cell: Cell) => !Array.isArray(cell) && gone.has(cellText(cell));
  const isLinks = table === tableFor(description, "links")?.name;
  const pruned = (row: Row, { name }: Field) => {
    const cell = cellOf(row, name);
    if (!Array.isArray(cell) || !cell.some(isGone)) return row;
    return withCell(row, name, isLinks ? null : cell.filter((item) => !isGone(item)));
  };
  const needs = (row: Row, { name, required }: Field) => {
    const cell = cellOf(row, name);
    return Array.isArray(cell) ? isLinks && required && cell.some(isGone) : isGone(cell);
  };

  let result = withRows(plan, table, kept);
  for (const spec of description.tables.filter(({ name }) => name in plan.tables)) {
    const references = spec.columns.filter((field) => referencedTable(field) === table);
    if (references.length === 0 || gone.size === 0) continue;
    result = withoutRows(result, description, spec.name, (row) =>
      references.some((field) => needs(row, field)),
    );
    result = withRows(
      result,
      spec.name,
      rowsOf(result.tables, spec.name).map((row) => references.reduce(pruned, row)),
    );
  }
  return result;
}

export function withRows(plan: Plan, table: string, rows: Row[]): Plan {
  return { ...plan, tables: { ...plan.tables, [table]: rows } };
}

function redirect(plan: Plan, description: Description, table: string, newIds: Map<string, string>): Plan {
  const renamed = (cell: Cell): Cell =>
    Array.isArray(cell) ? cell.map(renamed) : (newIds.get(cellText(cell)) ?? cell);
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
