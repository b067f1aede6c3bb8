// Between a design and the rows that are marked for it.
import type { Description, Outcome, Plan } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { InputError } from "../engine/errors.ts";
import { joinJson, planSource, toJsonOnce } from "../engine/source.ts";
import { stoppable } from "../engine/stoppable.ts";
import type { RowNames } from "../engine/studies.ts";
import type { Version, Tables } from "./document.ts";
import { withRows } from "./edits.ts";
import { pathFinder } from "./locks.ts";
import { cellOf, columnFor, rowsOf, withCell } from "./rows.ts";
import { isGenerated } from "./succession.ts";

export const FILLED_IN_HASTE =
  "Time ran out in filling in today's routes and sizes, so today may be better than it looks here.";

/** The rows that a design takes. Undefined if it does not fit the plan. */
export async function takenRows(engine: Engine, plan: Plan, design: Tables): Promise<RowNames | undefined> {
  const side = { plan: toJsonOnce(plan), result: joinJson({ tables: toJsonOnce(design) }) };
  try {
    return await engine.studies.ask({ ask: "taken" }, side);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The plan that has the marked rows and no others. */
export function planAsMarked(engine: Engine, plan: Plan, marks: RowNames): Promise<Plan> {
  const rows = marks as Record<string, string[]>;
  return engine.studies.ask({ ask: "drawn", rows }, { plan: toJsonOnce(plan) });
}

export async function fillIn(
  engine: Engine,
  plan: Plan,
  timeLimit: number,
  signal: AbortSignal,
): Promise<Outcome> {
  signal.throwIfAborted();
  const { outcome } = await stoppable(
    engine.solve({ source: planSource(plan), options: { timeLimit } }),
    signal,
  );
  signal.throwIfAborted();
  return outcome;
}

/** Each row that can be pinned keeps the path that it has in the design. */
export function withPathsOf(design: Tables, plan: Plan, description: Description): Plan {
  return description.tables.reduce((pinned, spec) => {
    const pin = columnFor(spec, "pin");
    if (!pin) return pinned;
    const pathOf = pathFinder(spec, description, design);
    const rows = rowsOf(plan.tables, spec.name).map((row) =>
      pathOf(row).length > 0 ? withCell(row, pin.name, pathOf(row)) : row,
    );
    return withRows(pinned, spec.name, rows);
  }, plan);
}

/** Generated candidates come and go without the user's say, so a new one may stand in for one that was marked. */
export function withCandidatesFree(plan: Plan, version: Version, description: Description): Plan {
  return description.tables.reduce((freed, spec) => {
    const lock = columnFor(spec, "lock")?.name;
    if (lock === undefined || !isGenerated(version, spec.name)) return freed;
    const rows = rowsOf(plan.tables, spec.name).map((row) =>
      cellOf(row, lock) === "out" ? withCell(row, lock, null) : row,
    );
    return withRows(freed, spec.name, rows);
  }, plan);
}
