import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Cell, Field } from "../../engine/core-types.ts";
import { isAssumed } from "../../store/assumed.ts";
import type { Row } from "../../store/document.ts";
import { cellOf } from "../../store/rows.ts";
import { cellLabel, CellValue } from "../CellValue.tsx";
import { choicesOf, FieldInput } from "../FieldInput.tsx";
import { useSize } from "../hooks.ts";
import { nextSort, type Sort } from "./arrange.ts";
import type { Column } from "./columns.ts";
import { GridHeader } from "./GridHeader.tsx";

const ROW_HEIGHT = 28;
const HEADER_HEIGHT = 40;
const NUMBER_WIDTH = 56;
/** Rows rendered beyond each edge, so that quick scrolling shows no gap. */
const OVERSCAN = 8;

export interface Cursor {
  row: number;
  column: number;
}

interface GridProps {
  label: string;
  columns: Column[];
  rows: Row[];
  /** The indexes of the rows to show. All else counts rows as `rows` does. */
  order: number[];
  sort: Sort | undefined;
  onSort: (sort: Sort | undefined) => void;
  /** It is kept in sight. */
  cursor: Cursor | undefined;
  onCursor: (cursor: Cursor) => void;
  isSelected: (row: number) => boolean;
  problemAt: (row: number, column: string) => string | undefined;
  /** Absent for a table that cannot be edited. */
  onEdit: ((row: number, field: Field, cell: Cell) => void) | undefined;
  onPaste: ((text: string) => void) | undefined;
}

/** A table that only renders the rows in sight. */
export function Grid({
  label,
  columns,
  rows,
  order,
  sort,
  onSort,
  cursor,
  onCursor,
  isSelected,
  problemAt,
  onEdit,
  onPaste,
}: GridProps) {
  const scroller = useRef<HTMLDivElement>(null);
  const { height } = useSize(scroller);
  const [firstInSight, setFirstInSight] = useState(0);
  const [editing, setEditing] = useState<(Cursor & { draft: string | undefined }) | undefined>(undefined);
  const place = useMemo(() => (cursor ? order.indexOf(cursor.row) : -1), [order, cursor?.row]);
  const pageRows = Math.max(1, Math.floor((height - HEADER_HEIGHT) / ROW_HEIGHT));

  useLayoutEffect(() => {
    if (cursor && scroller.current) bringIntoSight(scroller.current, { ...cursor, row: place }, columns);
  }, [place, cursor?.column]);

  const moveBy = (down: number, across: number) => {
    const within = (index: number, count: number) => Math.max(0, Math.min(count - 1, index));
    const target = cursor ? { row: place + down, column: cursor.column + across } : { row: 0, column: 0 };
    const row = order[within(target.row, order.length)];
    if (row !== undefined) onCursor({ row, column: within(target.column, columns.length) });
  };

  /** Each returns whether the key meant anything. */
  const onEditingKey = ({ key, shiftKey, target }: KeyboardEvent) => {
    const arrows = target instanceof HTMLSelectElement ? {} : { ArrowUp: [-1, 0], ArrowDown: [1, 0] };
    const move = ({ ...arrows, Enter: [1, 0], Tab: [0, shiftKey ? -1 : 1], Escape: [0, 0] } as Moves)[key];
    if (!move) return false;
    // Leaving the editor commits it.
    scroller.current?.focus();
    moveBy(...move);
    return true;
  };

  const onBrowsingKey = ({ key }: KeyboardEvent) => {
    const move = movesByKey(pageRows)[key];
    const field = cursor && columns[cursor.column]?.field;
    if (move) moveBy(...move);
    if (move || !cursor || !field || !onEdit) return move !== undefined;
    const [clears, choices] = [key === "Delete" || key === "Backspace", choicesOf(field)];
    const choice = choices?.find((option) =>
      cellLabel(option, field, true).toLowerCase().startsWith(key.toLowerCase()),
    );
    if (key === "Enter" || key === "F2") setEditing({ ...cursor, draft: undefined });
    // An id is replaced in one step, so that its references can follow.
    else if (clears && field.role === "id") setEditing({ ...cursor, draft: "" });
    else if (clears || (key.length === 1 && choice !== undefined))
      change(cursor.row, field, clears ? null : (choice ?? null));
    else if (key.length !== 1) return false;
    else if (!choices) setEditing({ ...cursor, draft: key });
    return true;
  };

  const change = (row: number, field: Field, cell: Cell) => {
    if (cell !== cellOf(rows[row], field.name)) onEdit?.(row, field, cell);
  };

  const onSortingKey = ({ key }: KeyboardEvent) => {
    const field = cursor && !editing ? columns[cursor.column]?.field : undefined;
    if (field && key === "ArrowDown") onSort(nextSort(sort, field));
    return field !== undefined && key === "ArrowDown";
  };

  const onKeyDown = (event: KeyboardEvent) => {
    const handle = event.altKey ? onSortingKey : editing ? onEditingKey : onBrowsingKey;
    if (event.ctrlKey || event.metaKey || !handle(event)) return;
    event.preventDefault();
    event.stopPropagation();
  };

  const renderCell = (row: number, { field, numeric }: Column, column: number) => {
    const [cell, problem] = [cellOf(rows[row], field.name), problemAt(row, field.name)];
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
        onClick={() => onCursor({ row, column })}
        onDblClick={() => {
          if (onEdit && !editing) setEditing({ row, column, draft: undefined });
        }}
      >
        {editing?.row === row && editing.column === column ? (
          <CellEditor
            field={field}
            cell={cell}
            draft={editing.draft}
            onCommit={(value) => change(row, field, value)}
            onLeave={() => setEditing(undefined)}
          />
        ) : (
          <CellValue cell={cell} field={field} exact={onEdit !== undefined} />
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
      aria-readonly={onEdit === undefined}
      tabIndex={0}
      style={{
        "--columns": template,
        "--row-height": `${ROW_HEIGHT}px`,
        "--header-height": `${HEADER_HEIGHT}px`,
      }}
      onScroll={(event) => setFirstInSight(Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
      onKeyDown={onKeyDown}
      onPaste={(event) => {
        const text = event.clipboardData?.getData("text/plain") ?? "";
        // One value belongs to the editor that is open.
        if (!onPaste || text === "" || (editing && !/[\t\n]/.test(text.trim()))) return;
        event.preventDefault();
        scroller.current?.focus();
        onPaste(text);
      }}
    >
      <GridHeader columns={columns} sort={sort} onSort={onSort} />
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
            <div role="rowheader" class="numeric" onClick={() => onCursor({ row, column: 0 })}>
              {row + 1}
            </div>
            {columns.map((column, index) => renderCell(row, column, index))}
          </div>
        ))}
      </div>
    </div>
  );
}

interface CellEditorProps {
  field: Field;
  cell: Cell;
  draft: string | undefined;
  onCommit: (cell: Cell) => void;
  onLeave: () => void;
}

function CellEditor({ field, cell, draft, onCommit, onLeave }: CellEditorProps) {
  const input = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    input.current?.focus();
    if (draft === undefined && input.current instanceof HTMLInputElement) input.current.select();
  }, []);
  return (
    <div class="cell-editor" onFocusOut={onLeave}>
      <FieldInput field={field} cell={cell} initialDraft={draft} onCommit={onCommit} inputRef={input} />
    </div>
  );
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

function bringIntoSight(scroller: HTMLElement, { row, column }: Cursor, columns: Column[]): void {
  const nearest = (position: number, start: number, size: number, room: number) =>
    Math.min(start, Math.max(position, start + size - room));
  const left = columns.slice(0, column).reduce((sum, { width }) => sum + width, 0);
  scroller.scrollTop = nearest(
    scroller.scrollTop,
    row * ROW_HEIGHT,
    ROW_HEIGHT,
    scroller.clientHeight - HEADER_HEIGHT,
  );
  scroller.scrollLeft = nearest(
    scroller.scrollLeft,
    left,
    columns[column]?.width ?? 0,
    scroller.clientWidth - NUMBER_WIDTH,
  );
}
