// Moving the cursor and stretching a range from it, by keys and by the pointer.
import type { RefObject } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import type { Column } from "./columns.ts";
import { bringIntoSight, spotAt } from "./layout.ts";
import type { Corner, Cursor } from "./range.ts";

export interface Selectable {
  columns: Column[];
  /** The indexes of the rows to show. All else counts rows as the table does. */
  order: number[];
  cursor: Cursor | undefined;
  corner: Corner | undefined;
  onSelect: (cursor: Cursor, corner?: Corner) => void;
}

/** Whichever end has moved is kept in sight. */
export function useRange(
  scroller: RefObject<HTMLElement | null>,
  { columns, order, cursor, corner, onSelect }: Selectable,
) {
  const end = corner ?? cursor;
  const [place, endPlace] = useMemo(
    () => [order.indexOf(cursor?.row ?? -1), order.indexOf(end?.row ?? -1)],
    [order, cursor?.row, end?.row],
  );
  const drag = useRef<{ from: Cursor; isRows: boolean } | undefined>(undefined);
  const staysPut = useRef(false);

  useLayoutEffect(() => {
    if (end && scroller.current && !staysPut.current)
      bringIntoSight(scroller.current, { place: endPlace, column: end.column }, columns);
  }, [endPlace, end?.column]);
  useLayoutEffect(() => {
    staysPut.current = false;
  });

  const cellAt = (at: number, column: number): Cursor | undefined => {
    const within = (index: number, count: number) => Math.max(0, Math.min(count - 1, index));
    const row = order[within(at, order.length)];
    return row === undefined ? undefined : { row, column: within(column, columns.length) };
  };
  const stretch = (from: Cursor, to: Cursor | undefined, isRows: boolean) => {
    if (to)
      onSelect(
        from,
        !isRows && to.row === from.row && to.column === from.column ? undefined : { ...to, isRows },
      );
  };

  return {
    moveBy: (down: number, across: number) => {
      const target = cursor ? cellAt(place + down, cursor.column + across) : cellAt(0, 0);
      if (target) onSelect(target);
    },
    stretchBy: (down: number, across: number) => {
      if (cursor && end)
        stretch(cursor, cellAt(endPlace + down, end.column + across), corner?.isRows ?? false);
    },
    selectAll: () => {
      const first = cellAt(0, 0);
      staysPut.current = true;
      if (first) stretch(first, cellAt(Infinity, 0), true);
    },
    /** A column of −1 is the row's header. */
    press: (event: MouseEvent, row: number, column: number) => {
      const [to, isRows] = [{ row, column: Math.max(0, column) }, column < 0];
      if (event.button !== 0) return;
      drag.current = { from: event.shiftKey && cursor ? cursor : to, isRows };
      // To scroll under a pressed button would start a range. A tap comes as a press too, but only once it has ended.
      staysPut.current = true;
      stretch(drag.current.from, to, isRows);
    },
    onPointerMove: (event: PointerEvent) => {
      if (event.buttons !== 1 || event.pointerType === "touch") drag.current = undefined;
      if (!drag.current || !scroller.current) return;
      const spot = spotAt(scroller.current, event, columns);
      const to = cellAt(spot.place, drag.current.isRows ? 0 : spot.column);
      if (to?.row === end?.row && to?.column === end?.column) return;
      // Only now, since it would take a double click from its cell.
      scroller.current.setPointerCapture(event.pointerId);
      stretch(drag.current.from, to, drag.current.isRows);
    },
    onPointerUp: () => {
      drag.current = undefined;
    },
  };
}
