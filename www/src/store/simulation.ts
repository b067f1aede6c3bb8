// For a planner whose plan holds today's design, such as the metrics of its links: shows that design after each edit.
import type { Description, Field, Plan, TableSpec } from "../engine/core-types.ts";
import type { PlanDocument, Tables } from "./document.ts";
import { type Edit, withRows } from "./edits.ts";
import { cellOf, cellText, idOf, referencedTable, rowsOf, subjectColumn, tableNamed } from "./rows.ts";
import type { Store } from "./store.ts";

/** The method that prices today's design. */
export const PRESENT = "present";

/** Where a plan holds today's design. */
export interface OwnDesign {
  /** The result's table of decisions, and the plan's table that those are about. */
  result: TableSpec;
  table: TableSpec;
  /** The columns of `table` that hold today's. */
  fields: Field[];
  /** A design that leaves every row as it is today. */
  unchanged: Tables;
}

const known = new WeakMap<Description, OwnDesign | undefined>();

export function ownDesignOf(description: Description): OwnDesign | undefined {
  if (known.has(description)) return known.get(description);
  const result = description.results.find(({ columns }) => columns.some((field) => field.today_in));
  const subject = result && subjectColumn(result);
  const table = tableNamed(description, subject && referencedTable(subject));
  const names = result?.columns.flatMap((field) => field.today_in ?? []) ?? [];
  const fields = table?.columns.filter(({ name }) => names.includes(name)) ?? [];
  known.set(description, result && table && { result, table, fields, unchanged: { [result.name]: [] } });
  return known.get(description);
}

/** Writes a design's decisions into the plan, as today's. */
export function adoptDesign({ result, table }: OwnDesign, design: Tables): Edit {
  const subject = subjectColumn(result)?.name ?? "";
  const decided = new Map(rowsOf(design, result.name).map((row) => [cellText(cellOf(row, subject)), row]));
  const cellsOf = (id: string) =>
    result.columns.flatMap(({ name, today_in: [column] = [] }) =>
      column && decided.has(id) ? [[column, cellOf(decided.get(id), name)] as const] : [],
    );
  return {
    label: "the adoption of the design",
    affects: "values",
    apply: (plan) =>
      withRows(
        plan,
        table.name,
        rowsOf(plan.tables, table.name).map((row) => ({ ...row, ...Object.fromEntries(cellsOf(idOf(row))) })),
      ),
  };
}

export class Simulation {
  /** It gives way to any solve that the user asks for. */
  isRunning = false;

  private readonly store: Store;
  private latest: Promise<void> | undefined;

  constructor(store: Store) {
    this.store = store;
  }

  /**
   * For a plan that has just been checked. Returns whether it starts. An optimised design keeps the map, unless it
   * was today's design that was edited.
   */
  startIfDue(document: PlanDocument): boolean {
    const { solver, description, solution } = this.store;
    const [own, shown] = [ownDesignOf(description.value), solution.value];
    if (!own || solver.resultCache.currentOf(document) || solver.resultCache.holds(document)) return false;
    const isOptimised = shown && !this.isRunning && shown.outcome?.method !== PRESENT;
    const before = shown?.document.kind === "plan" ? shown.document.plan : undefined;
    if (isOptimised && !(before && differsToday(own, before, document.plan))) return false;
    const settings = { method: PRESENT, timeLimit: this.store.quietLimit };
    this.isRunning = true;
    const run = (this.latest = solver.solve(document, description.value, settings, true));
    void run.then(() => (this.isRunning &&= this.latest !== run));
    return true;
  }
}

function differsToday({ table, fields }: OwnDesign, before: Plan, after: Plan): boolean {
  const old = new Map(rowsOf(before.tables, table.name).map((row) => [idOf(row), row]));
  return rowsOf(after.tables, table.name).some(
    (row) =>
      old.has(idOf(row)) && fields.some(({ name }) => cellOf(old.get(idOf(row)), name) !== cellOf(row, name)),
  );
}
