import type { Signal } from "@preact/signals";
import { useEffect, useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Cell, Field, TableSpec } from "../../engine/core-types.ts";
import type { Row, Selection } from "../../store/document.ts";
import { type Edit, setCell } from "../../store/edits.ts";
import { referencedTable, subjectColumn, subjectOf } from "../../store/rows.ts";
import type { Store } from "../../store/store.ts";
import { useStore, useUnits } from "../hooks.ts";
import { arrange, type Sort } from "./arrange.ts";
import { columnsOf } from "./columns.ts";
import { type Cursor, Grid } from "./Grid.tsx";

export interface Tab {
  key: string;
  spec: TableSpec;
  rows: Row[];
  source: "plan" | "result" | "present";
}

export function editTable(store: Store, source: Tab["source"], edit: Edit): void {
  if (source === "present") store.present.edit(edit);
  else store.edit(edit);
}

interface TableProps {
  tab: Tab;
  filter: string;
  /** Tells the buttons above the grid where its cursor is. */
  cursorRow: Signal<number | undefined>;
}

/** Ties a grid's cursor to the selection that all views share. */
export function Table({ tab: { spec, rows, source }, filter, cursorRow }: TableProps) {
  const [isDesign, isEditable] = [source !== "plan", source !== "result"];
  const [store, units] = [useStore(), useUnits()];
  const [tables, selection, revealed] = [store.tables.value, store.selection.value, store.revealed.value];
  const [cursor, setCursor] = useState<Cursor | undefined>(undefined);
  const columns = useMemo(
    () => columnsOf(spec, rows, units, isEditable, Object.values(tables)),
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
    [filter, sort, rows.length, isEditable ? store.document.value?.numbering : rows],
  );
  const order = useMemo(
    () =>
      cursor && cursor.row < rows.length && !arranged.includes(cursor.row)
        ? [...arranged, cursor.row]
        : arranged,
    [arranged, cursor?.row],
  );

  const subjectAt = (row: number): Selection | undefined =>
    isDesign ? subjectOf(rows[row], spec, tables) : { table: spec.name, row };
  const isSelected = (row: number) => {
    const subject = selection && subjectAt(row);
    return subject !== undefined && subject.table === selection?.table && subject.row === selection.row;
  };

  useLayoutEffect(() => {
    if (cursor && cursor.row < rows.length && (isSelected(cursor.row) || !subjectAt(cursor.row))) return;
    const subject = subjectColumn(spec);
    const concerned = selection?.table === (isDesign ? subject && referencedTable(subject) : spec.name);
    const row = concerned ? rows.findIndex((_, index) => isSelected(index)) : -1;
    setCursor(row < 0 ? undefined : { row, column: 0 });
  }, [selection, rows.length]);

  useEffect(() => {
    const { table, row, column } = revealed?.problem.place ?? {};
    const index = columns.findIndex(({ field }) => field.name === column);
    if (!isDesign && table === spec.name && row && selection?.row === row - 1)
      setCursor({ row: row - 1, column: Math.max(0, index) });
  }, [revealed, selection === undefined]);

  useEffect(() => {
    cursorRow.value = cursor?.row;
  }, [cursor]);

  const problems = isDesign ? [] : store.problems.value.filter(({ place }) => place.table === spec.name);
  const edit = (row: number, field: Field, cell: Cell) =>
    editTable(store, source, setCell(store.description.value, spec.name, row, field, cell));
  const paste = (text: string) => {
    const names = columns.slice(cursor?.column ?? 0).map(({ field }) => field.name);
    const isInPlanOrder = !cursor || (!sort && order.length === rows.length);
    void store.intake.paste(
      { table: spec.name, row: cursor?.row ?? rows.length, columns: names, text },
      isInPlanOrder,
    );
  };
  const blamed = isDesign ? [] : (store.currentOutcome.value?.at_fault ?? []);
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
      class={!isEditable && store.isStale.value ? "table stale" : "table"}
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
        onEdit={isEditable ? edit : undefined}
        onPaste={isDesign ? undefined : paste}
      />
      {rows.length > 0 && order.length === 0 && <p class="empty">No row matches the filter.</p>}
      {rows.length === 0 && (
        <p class="empty">
          No rows. {spec.help} {!isDesign && "Click here and paste cells from a spreadsheet."}
        </p>
      )}
    </div>
  );
}
