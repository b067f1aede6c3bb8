import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Cell, Field } from "../../engine/core-types.ts";
import { isAssumed } from "../../store/assumed.ts";
import type { Row } from "../../store/document.ts";
import { cellOf } from "../../store/rows.ts";
import { cellLabel, CellValue } from "../CellValue.tsx";
import { choicesOf } from "../FieldInput.tsx";
import { useSize } from "../hooks.ts";
import { nextSort, type Sort } from "./arrange.ts";
import { CellEditor } from "./CellEditor.tsx";
import { clipboardText, useCopy } from "./clipboard.ts";
import type { Column } from "./columns.ts";
import { GridHeader } from "./GridHeader.tsx";
import { HEADER_HEIGHT, leftOf, NUMBER_WIDTH, ROW_HEIGHT } from "./layout.ts";
import { columnsIn, contains, type Cursor, type Range, rowsIn } from "./range.ts";
import { type Selectable, useRange } from "./use-range.ts";

/** Rows rendered beyond each edge, so that quick scrolling shows no gap. */
const OVERSCAN = 8;

export interface Editing {
  /** Returns why the cell cannot take the value, if it cannot. */
  change: (row: number, field: Field, cell: Cell) => string | undefined;
  clear: (rows: number[], fields: Field[]) => void;
  deleteRows: (rows: number[]) => void;
}

interface GridProps extends Selectable {
  label: string;
  rows: Row[];
  /** From the cursor to its corner. */
  range: Range | undefined;
  sort: Sort | undefined;
  onSort: (sort: Sort | undefined) => void;
  isSelected: (row: number) => boolean;
  problemAt: (row: number, column: string) => string | undefined;
  /** Absent for a table that cannot be edited. */
  edits: Editing | undefined;
  onPaste: ((text: string) => void) | undefined;
}

/** A table that only renders the rows in sight. */
export function Grid({
  label,
  rows,
  range,
  sort,
  onSort,
  isSelected,
  problemAt,
  edits,
  onPaste,
  ...selectable
}: GridProps) {
  const { columns, order, cursor, corner } = selectable;
  const scroller = useRef<HTMLDivElement>(null);
  const { height } = useSize(scroller);
  const [firstInSight, setFirstInSight] = useState(0);
  const [editing, setEditing] = useState<(Cursor & { draft: string | undefined }) | undefined>(undefined);
  const [refusal, setRefusal] = useState<(Cursor & { text: string }) | undefined>(undefined);
  /** The cursor stays on a cell that refused its value. */
  const isRefused = useRef(false);
  const pageRows = Math.max(1, Math.floor((height - HEADER_HEIGHT) / ROW_HEIGHT));
  const { moveBy, stretchBy, selectAll, press, ...dragging } = useRange(scroller, selectable);
  const fieldsIn = (cells: Range) => columnsIn(cells, columns).map(({ field }) => field);
  useCopy(
    scroller,
    () =>
      range &&
      clipboardText(
        rowsIn(range, order).map((row) => rows[row] ?? {}),
        fieldsIn(range),
      ),
  );
  useLayoutEffect(() => setRefusal(undefined), [rows, order]);
  useLayoutEffect(() => {
    if (editing) isRefused.current = false;
  }, [editing]);

  /** Each returns whether the key meant anything. */
  const onEditingKey = ({ key, shiftKey, target }: KeyboardEvent) => {
    const arrows = target instanceof HTMLSelectElement ? {} : { ArrowUp: [-1, 0], ArrowDown: [1, 0] };
    const move = ({ ...arrows, Enter: [1, 0], Tab: [0, shiftKey ? -1 : 1], Escape: [0, 0] } as Moves)[key];
    if (!move) return false;
    // Leaving the editor commits it.
    scroller.current?.focus();
    if (!isRefused.current) moveBy(...move);
    return true;
  };

  const onRangeKey = ({ key, shiftKey }: KeyboardEvent) => {
    const move = movesByKey(pageRows)[key];
    if (move) (shiftKey && cursor ? stretchBy : moveBy)(...move);
    else if (key === " " && shiftKey && cursor)
      selectable.onSelect(cursor, { ...(corner ?? cursor), isRows: true });
    else if (!corner || !range) return false;
    else if (key === "Escape") moveBy(0, 0);
    else if (!isClearing(key)) return false;
    else if (range.isRows) edits?.deleteRows(rowsIn(range, order));
    else edits?.clear(rowsIn(range, order), fieldsIn(range));
    return true;
  };

  const onBrowsingKey = (event: KeyboardEvent) => {
    const [{ key }, field] = [event, cursor && columns[cursor.column]?.field];
    if (onRangeKey(event)) return true;
    if (!cursor || !field || !edits) return false;
    const [clears, choices] = [isClearing(key), choicesOf(field)];
    const choice = choices?.find((option) =>
      cellLabel(option, field, true).toLowerCase().startsWith(key.toLowerCase()),
    );
    if (key === "Enter" || key === "F2") setEditing({ ...cursor, draft: undefined });
    // An id is replaced in one step, so that its references can follow.
    else if (clears && field.role === "id") setEditing({ ...cursor, draft: "" });
    else if (clears || (key.length === 1 && choice !== undefined))
      change(cursor, field, clears ? null : (choice ?? null));
    else if (key.length !== 1) return false;
    else if (!choices) setEditing({ ...cursor, draft: key });
    return true;
  };

  const change = ({ row, column }: Cursor, field: Field, cell: Cell) => {
    const text = cell === cellOf(rows[row], field.name) ? undefined : edits?.change(row, field, cell);
    isRefused.current = text !== undefined;
    if (text !== undefined) setRefusal({ row, column, text });
  };

  const onSortingKey = ({ key }: KeyboardEvent) => {
    const field = cursor && !editing ? columns[cursor.column]?.field : undefined;
    if (field && key === "ArrowDown") onSort(nextSort(sort, field));
    return field !== undefined && key === "ArrowDown";
  };

  const onKeyDown = (event: KeyboardEvent) => {
    const handle = event.altKey ? onSortingKey : editing ? onEditingKey : onBrowsingKey;
    if (event.ctrlKey || event.metaKey) {
      if (editing || event.key.toLowerCase() !== "a") return;
      selectAll();
    } else {
      if (!editing) setRefusal(undefined);
      if (!handle(event)) return;
    }
    event.preventDefault();
    event.stopPropagation();
  };

  const renderCell = (row: number, place: number, { field, numeric }: Column, column: number) => {
    const refused = refusal?.row === row && refusal.column === column ? refusal.text : undefined;
    const [cell, problem] = [cellOf(rows[row], field.name), refused ?? problemAt(row, field.name)];
    const isEdited = editing?.row === row && editing.column === column;
    const isCursor = cursor?.row === row && cursor.column === column;
    const assumed = isAssumed(rows[row], field.name);
    return (
      <div
        key={field.name}
        role="gridcell"
        class={[numeric && "numeric", isCursor && "cursor", assumed && "assumed", problem && "invalid"]
          .filter(Boolean)
          .join(" ")}
        title={problem ?? (assumed ? "Assumed by the import" : undefined)}
        aria-invalid={problem !== undefined}
        aria-selected={corner && range && contains(range, place, column)}
        onMouseDown={(event) => isEdited || press(event, row, column)}
        onDblClick={() => {
          if (edits && !editing) setEditing({ row, column, draft: undefined });
        }}
      >
        {isEdited ? (
          <CellEditor
            field={field}
            cell={cell}
            draft={editing.draft}
            onCommit={(value) => change({ row, column }, field, value)}
            onLeave={() => setEditing(undefined)}
          />
        ) : (
          <CellValue cell={cell} field={field} exact={edits !== undefined} />
        )}
      </div>
    );
  };

  const first = Math.max(0, Math.min(firstInSight, order.length - pageRows) - OVERSCAN);
  const inSight = order
    .slice(first, first + pageRows + 2 * OVERSCAN)
    .map((row, offset) => ({ row, place: first + offset }));
  // A draft would be lost with its row.
  if (editing && !inSight.some(({ row }) => row === editing.row)) {
    const away = { row: editing.row, place: order.indexOf(editing.row) };
    inSight.splice(away.place < first ? 0 : inSight.length, 0, away);
  }
  const template = [NUMBER_WIDTH, ...columns.map(({ width }) => width)]
    .map((width) => `${width}px`)
    .join(" ");

  return (
    <div
      ref={scroller}
      class="grid"
      role="grid"
      aria-label={label}
      aria-rowcount={order.length + 1}
      aria-readonly={edits === undefined}
      aria-multiselectable
      tabIndex={0}
      style={{
        "--columns": template,
        "--row-height": `${ROW_HEIGHT}px`,
        "--header-height": `${HEADER_HEIGHT}px`,
      }}
      onScroll={(event) => setFirstInSight(Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
      onKeyDown={onKeyDown}
      onPointerDown={() => setRefusal(undefined)}
      {...dragging}
      onPaste={(event) => {
        const text = event.clipboardData?.getData("text/plain") ?? "";
        // One value belongs to the editor that is open.
        if (!onPaste || text === "" || (editing && !/[\t\n]/.test(text.trim()))) return;
        event.preventDefault();
        scroller.current?.focus();
        onPaste(text);
      }}
    >
      <GridHeader columns={columns} sort={sort} onSort={onSort} onSelectAll={selectAll} />
      <div class="grid-body" role="rowgroup" style={{ height: `${order.length * ROW_HEIGHT}px` }}>
        {inSight.map(({ row, place }) => (
          <div
            key={row}
            class="grid-row"
            role="row"
            aria-rowindex={place + 2}
            aria-selected={isSelected(row)}
            style={{ top: `${place * ROW_HEIGHT}px` }}
          >
            <div
              role="rowheader"
              class="numeric"
              aria-selected={range?.isRows && contains(range, place, 0)}
              onMouseDown={(event) => press(event, row, -1)}
            >
              {row + 1}
            </div>
            {columns.map((column, index) => renderCell(row, place, column, index))}
            {refusal?.row === row && (
              <div
                role="gridcell"
                class="refusal"
                style={{ left: `${NUMBER_WIDTH + leftOf(refusal.column + 1, columns)}px` }}
              >
                <span role="alert">{refusal.text}</span>
              </div>
            )}
          </div>
        ))}
      </div>
    </div>
  );
}

function isClearing(key: string): boolean {
  return key === "Delete" || key === "Backspace";
}

type Moves = Record<string, [down: number, across: number] | undefined>;

function movesByKey(pageRows: number): Moves {
  return {
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
    PageUp: [-pageRows, 0],
    PageDown: [pageRows, 0],
    Home: [-Infinity, 0],
    End: [Infinity, 0],
  };
}
