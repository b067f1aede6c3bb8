import type { Signal } from "@preact/signals";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { TableSpec } from "../../engine/core-types.ts";
import type { Row, Selection } from "../../store/document.ts";
import { clearCells, deleteRows, type Edit, refusalOfId, setCell } from "../../store/edits.ts";
import { cellOf, referencedTable, subjectColumn, subjectOf } from "../../store/rows.ts";
import type { Store } from "../../store/store.ts";
import { useStore, useUnits } from "../hooks.ts";
import { arrange, type Sort } from "./arrange.ts";
import { type Column, columnsOf } from "./columns.ts";
import { type Editing, Grid } from "./Grid.tsx";
import { type Corner, type Cursor, rangeOf, rowsIn } from "./range.ts";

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

export function deleteFromTable(store: Store, { spec, source }: Tab, rows: number[]): void {
  if (source === "plan") store.deleteRows(spec.name, rows, { inTable: true });
  else store.present.edit(deleteRows({ ...store.description.value, tables: [] }, spec.name, rows));
}

/** A problem takes the cursor and the keyboard once, and not each time that its table is shown. */
const visited = new WeakSet<object>();

interface TableProps {
  tab: Tab;
  filter: string;
  /** Tells the buttons above the grid which rows its range has. */
  chosenRows: Signal<number[]>;
}

/** Ties a grid's cursor to the selection that all views share. */
export function Table({ tab, filter, chosenRows }: TableProps) {
  const { spec, rows, source } = tab;
  const panel = useRef<HTMLDivElement>(null);
  const [isDesign, isEditable] = [source !== "plan", source !== "result"];
  const [store, units] = [useStore(), useUnits()];
  const [tables, selection, revealed] = [store.tables.value, store.selection.value, store.revealed.value];
  const [{ cursor, corner }, setEnds] = useState<{
    cursor?: Cursor | undefined;
    corner?: Corner | undefined;
  }>({});
  const setCursor = (next: Cursor | undefined) => setEnds({ cursor: next });
  const shown = useRef<Column[]>([]);
  const columns = useMemo(
    () => (shown.current = columnsOf(spec, rows, units, isEditable, Object.values(tables), shown.current)),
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
  const range = useMemo(
    () => cursor && rangeOf(cursor, corner, order, columns.length),
    [cursor, corner, order, columns.length],
  );
  // Other rows would now lie between its corners.
  useLayoutEffect(() => setEnds((ends) => (ends.corner ? { cursor: ends.cursor } : ends)), [arranged]);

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
    if (!revealed || visited.has(revealed) || isDesign || table !== spec.name) return;
    if (!row || selection?.table !== table || selection.row !== row - 1) return;
    visited.add(revealed);
    setCursor({ row: row - 1, column: Math.max(0, index) });
    panel.current?.querySelector<HTMLElement>("[role=grid]")?.focus();
  }, [revealed, selection]);

  useLayoutEffect(() => {
    chosenRows.value = range ? rowsIn(range, order) : [];
  }, [range]);

  const problems = isDesign ? [] : store.problems.value.filter(({ place }) => place.table === spec.name);
  const edits: Editing = {
    change(row, field, cell) {
      const refusal = field.role === "id" ? refusalOfId(rows, row, cell) : undefined;
      if (refusal === undefined)
        editTable(store, source, setCell(store.description.value, spec.name, row, field, cell));
      return refusal;
    },
    clear(chosen, fields) {
      const isFilled = (row: number) =>
        fields.some(({ name, role }) => role !== "id" && cellOf(rows[row], name) !== null);
      if (chosen.some(isFilled)) editTable(store, source, clearCells(spec.name, chosen, fields));
      if (fields.some(({ role }) => role === "id"))
        store.notice.value = {
          tone: "info",
          passing: true,
          text: "The ids stay. To delete whole rows, select them by their numbers.",
        };
    },
    deleteRows: (chosen) => deleteFromTable(store, tab, chosen),
  };
  const paste = (text: string) => {
    const names = columns.slice(range?.left ?? 0).map(({ field }) => field.name);
    const isInPlanOrder = !cursor || (!sort && order.length === rows.length);
    void store.intake.paste(
      { table: spec.name, row: order[range?.top ?? -1] ?? rows.length, columns: names, text },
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
      ref={panel}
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
        corner={corner}
        range={range}
        onSelect={(next, opposite) => {
          setEnds({ cursor: next, corner: opposite });
          if (!isSelected(next.row)) store.selection.value = subjectAt(next.row);
        }}
        isSelected={isSelected}
        problemAt={(row, column) =>
          problems.find(({ place }) => place.row === row + 1 && place.column === column)?.message ??
          blameAt(row, column)
        }
        edits={isEditable ? edits : undefined}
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
