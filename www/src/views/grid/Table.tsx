import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Cell, Field, TableSpec } from "../../engine/core-types.ts";
import type { Row, Selection } from "../../store/document.ts";
import { setCell } from "../../store/edits.ts";
import { referencedTable, subjectColumn, subjectOf } from "../../store/rows.ts";
import { useStore, useUnits } from "../hooks.ts";
import { arrange, type Sort } from "./arrange.ts";
import { columnsOf } from "./columns.ts";
import { type Cursor, Grid } from "./Grid.tsx";

export interface Tab {
  key: string;
  spec: TableSpec;
  rows: Row[];
  isResult: boolean;
}

/** Ties a grid's cursor to the selection that all views share. */
export function Table({ tab: { spec, rows, isResult }, filter }: { tab: Tab; filter: string }) {
  const [store, units] = [useStore(), useUnits()];
  const [plan, selection, revealed] = [store.plan.value, store.selection.value, store.revealed.value];
  const [cursor, setCursor] = useState<Cursor | undefined>(undefined);
  const columns = useMemo(
    () => columnsOf(spec, rows, units, !isResult, Object.values(plan?.tables ?? {})),
    [spec, rows, units],
  );

  const [sort, setSort] = useState<Sort | undefined>(undefined);
  // An edited row stays where it is until the user sorts or filters again.
  const arranged = useMemo(
    () =>
      arrange(
        rows,
        columns.map(({ field }) => field),
        filter,
        sort,
      ),
    [filter, sort, isResult ? rows : store.document.value?.numbering],
  );
  const order = useMemo(
    () =>
      cursor && cursor.row < rows.length && !arranged.includes(cursor.row)
        ? [...arranged, cursor.row]
        : arranged,
    [arranged, cursor?.row],
  );

  const subjectAt = (row: number): Selection | undefined =>
    isResult ? plan && subjectOf(rows[row], spec, plan) : { table: spec.name, row };
  const isSelected = (row: number) => {
    const subject = selection && subjectAt(row);
    return subject !== undefined && subject.table === selection?.table && subject.row === selection.row;
  };

  useLayoutEffect(() => {
    if (cursor && cursor.row < rows.length && (isSelected(cursor.row) || !subjectAt(cursor.row))) return;
    const subject = subjectColumn(spec);
    const concerned = selection?.table === (isResult ? subject && referencedTable(subject) : spec.name);
    const row = concerned ? rows.findIndex((_, index) => isSelected(index)) : -1;
    setCursor(row < 0 ? undefined : { row, column: 0 });
  }, [selection, rows.length]);

  useEffect(() => {
    const { table, row, column } = revealed?.problem.place ?? {};
    const index = columns.findIndex(({ field }) => field.name === column);
    if (!isResult && table === spec.name && row && selection?.row === row - 1)
      setCursor({ row: row - 1, column: Math.max(0, index) });
  }, [revealed, selection === undefined]);

  const problems = isResult ? [] : store.problems.value.filter(({ place }) => place.table === spec.name);
  const edit = (row: number, field: Field, cell: Cell) =>
    store.edit(setCell(store.description.value, spec.name, row, field, cell));
  const paste = (text: string) => {
    const names = columns.slice(cursor?.column ?? 0).map(({ field }) => field.name);
    const isInPlanOrder = !cursor || (!sort && order.length === rows.length);
    void store.intake.paste(
      { table: spec.name, row: cursor?.row ?? rows.length, columns: names, text },
      isInPlanOrder,
    );
  };
  const blamed = isResult ? [] : (store.currentOutcome.value?.at_fault ?? []);
  const blameAt = (row: number, column: string) =>
    blamed.some(
      (place) =>
        place.table === spec.name &&
        place.row === row + 1 &&
        column === (place.column ?? columns[0]?.field.name),
    )
      ? "This is part of why the plan is infeasible."
      : undefined;
  return (
    <div
      class={isResult && store.isStale.value ? "table stale" : "table"}
      role="tabpanel"
      aria-label={spec.label}
    >
      <Grid
        label={spec.label}
        columns={columns}
        rows={rows}
        order={order}
        sort={sort}
        onSort={setSort}
        cursor={cursor}
        onCursor={(next) => {
          setCursor(next);
          if (!isSelected(next.row)) store.selection.value = subjectAt(next.row);
        }}
        isSelected={isSelected}
        problemAt={(row, column) =>
          problems.find(({ place }) => place.row === row + 1 && place.column === column)?.message ??
          blameAt(row, column)
        }
        onEdit={isResult ? undefined : edit}
        onPaste={isResult ? undefined : paste}
      />
      {rows.length > 0 && order.length === 0 && <p class="empty">No row matches the filter.</p>}
      {rows.length === 0 && (
        <p class="empty">
          No rows. {spec.help} {!isResult && "Click here and paste cells from a spreadsheet."}
        </p>
      )}
    </div>
  );
}
