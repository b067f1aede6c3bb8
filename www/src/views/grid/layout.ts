// Where a grid's cells lie, in pixels.
import type { Column } from "./columns.ts";

export const ROW_HEIGHT = 28;
export const HEADER_HEIGHT = 40;
export const NUMBER_WIDTH = 56;

/** `place` counts the rows as they are shown. */
export interface Spot {
  place: number;
  column: number;
}

export function leftOf(column: number, columns: Column[]): number {
  return columns.slice(0, column).reduce((sum, { width }) => sum + width, 0);
}

/** It may lie past the rows, and its column is −1 on their headers. */
export function spotAt(scroller: HTMLElement, { clientX, clientY }: MouseEvent, columns: Column[]): Spot {
  const { left, top } = scroller.getBoundingClientRect();
  const x = clientX - left + scroller.scrollLeft - NUMBER_WIDTH;
  return {
    place: Math.floor((clientY - top + scroller.scrollTop - HEADER_HEIGHT) / ROW_HEIGHT),
    column: columns.findLastIndex((_, column) => leftOf(column, columns) <= x),
  };
}

export function bringIntoSight(scroller: HTMLElement, { place, column }: Spot, columns: Column[]): void {
  const nearest = (position: number, start: number, size: number, room: number) =>
    Math.min(start, Math.max(position, start + size - room));
  scroller.scrollTop = nearest(
    scroller.scrollTop,
    place * ROW_HEIGHT,
    ROW_HEIGHT,
    scroller.clientHeight - HEADER_HEIGHT,
  );
  scroller.scrollLeft = nearest(
    scroller.scrollLeft,
    leftOf(column, columns),
    columns[column]?.width ?? 0,
    scroller.clientWidth - NUMBER_WIDTH,
  );
}
