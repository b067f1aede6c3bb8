// The cells of a grid that are selected together.

/** `row` is the index in the table, wherever the grid shows it. */
export interface Cursor {
  row: number;
  column: number;
}

/** The corner of a range that is opposite the cursor. */
export interface Corner extends Cursor {
  /** It was chosen by the rows' headers, and stands for the rows themselves. */
  isRows: boolean;
}

/** Rows are counted as they are shown. All four edges belong to it. */
export interface Range {
  top: number;
  bottom: number;
  left: number;
  right: number;
  isRows: boolean;
}

export function rangeOf(cursor: Cursor, corner: Corner | undefined, order: number[], width: number): Range {
  const { row, column, isRows } = corner ?? { ...cursor, isRows: false };
  const places = [order.indexOf(cursor.row), order.indexOf(row)];
  return {
    top: Math.min(...places),
    bottom: Math.max(...places),
    left: isRows ? 0 : Math.min(cursor.column, column),
    right: isRows ? width - 1 : Math.max(cursor.column, column),
    isRows,
  };
}

export function rowsIn({ top, bottom }: Range, order: number[]): number[] {
  return top < 0 ? [] : order.slice(top, bottom + 1);
}

export function columnsIn<Column>({ left, right }: Range, columns: Column[]): Column[] {
  return columns.slice(left, right + 1);
}

export function contains({ top, bottom, left, right }: Range, place: number, column: number): boolean {
  return place >= top && place <= bottom && column >= left && column <= right;
}
