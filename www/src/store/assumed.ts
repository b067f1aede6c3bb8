// The values that an import filled in. One that the user changes is no longer assumed.
import type { Assumption, Cell, Plan } from "../engine/core-types.ts";
import type { Row } from "./document.ts";
import { cellOf, rowsOf, withCell } from "./rows.ts";

/** The column that lists a row's assumed cells. */
export const ASSUMED = "assumed";

function marksOf(row: Row | undefined): Cell[] {
  const marks = cellOf(row, ASSUMED);
  return Array.isArray(marks) ? marks : [];
}

export function isAssumed(row: Row | undefined, column: string): boolean {
  return marksOf(row).includes(column);
}

export function withoutMark(row: Row, column: string): Row {
  const rest = marksOf(row).filter((mark) => mark !== column);
  return isAssumed(row, column) ? withCell(row, ASSUMED, rest.length > 0 ? rest : null) : row;
}

export function withMarks(row: Row, columns: string[]): Row {
  return columns.length > 0 ? withCell(row, ASSUMED, [...new Set([...marksOf(row), ...columns])]) : row;
}

/** Says how the marked cells of these columns came about. */
export function withAssumption(plan: Plan, table: string, columns: string[], text: string): Plan {
  const known = plan.assumptions ?? [];
  const isNew = (column: string) =>
    !known.some((old) => old.table === table && old.column === column && old.text === text);
  return {
    ...plan,
    assumptions: [...known, ...columns.filter(isNew).map((column) => ({ table, column, text }))],
  };
}

export function withoutAssumedSetting(plan: Plan, name: string): Plan {
  const assumptions = plan.assumptions?.filter(({ setting }) => setting !== name);
  return assumptions ? { ...plan, assumptions } : plan;
}

/** Those that still hold for some value, each sentence once. */
export function assumptionsOf({ assumptions = [], tables }: Plan): Assumption[] {
  const holding = assumptions.filter(
    ({ table = "", column }) =>
      column === undefined || rowsOf(tables, table).some((row) => isAssumed(row, column)),
  );
  return holding.filter(
    ({ table, text }, index) =>
      holding.findIndex((other) => other.table === table && other.text === text) === index,
  );
}
