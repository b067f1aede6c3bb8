// What is on the screen, as a list of shapes. The canvas and SVG both draw from it.
import { group } from "d3-array";
import type { Mark } from "../../engine/core-types.ts";
import type { Colour } from "../../styles/palette.ts";
import type { Point } from "./world.ts";

export interface Spot {
  x: number;
  y: number;
  radius: number;
}

export interface Stroke {
  from: Point;
  to: Point;
  width: number;
}

export interface Label {
  text: string;
  /** Where its anchor is, halfway up the letters. */
  x: number;
  y: number;
  /** The start, if absent. */
  anchor?: "start" | "middle" | "end";
  /** Clockwise about the anchor, in radians. */
  angle?: number;
  size: number;
  strong: boolean;
  colour: Colour;
}

/** Lines in a tile's own coordinates, which a painter may cache. A width means a stroke, and none a fill. */
export interface Outline {
  type: "outline";
  lines: Point[][];
  scale: number;
  offset: Point;
  colour: Colour;
  width: number | undefined;
}

export interface Marks {
  type: "marks";
  mark: Mark;
  spots: Spot[];
  colour: Colour;
  opacity: number;
  edge: { colour: Colour; width: number; opacity: number } | undefined;
}

export interface Strokes {
  type: "strokes";
  strokes: Stroke[];
  colour: Colour;
  opacity: number;
}

/** Filled at this opacity, within a solid edge. */
export interface Polygons {
  type: "polygons";
  polygons: Point[][];
  colour: Colour;
  opacity: number;
}

export type Shape = Outline | Marks | Strokes | Polygons | { type: "labels"; labels: Label[] };

export interface Drawing {
  width: number;
  height: number;
  background: Colour;
  shapes: Shape[];
}

export const HALO_WIDTH = 3;
export const POLYGON_EDGE = 0.75;

/**
 * The strokes as lines to paint at one go, with their widths. Where translucent strokes cross they must darken each
 * other, so each stays by itself.
 */
export function batches({ strokes, opacity }: Strokes): [width: number, strokes: Stroke[]][] {
  return opacity < 1
    ? strokes.map((stroke) => [stroke.width, [stroke]])
    : [...group(strokes, ({ width }) => width)];
}

/** The corners of a mark that is not round. */
export function corners(mark: Mark, { x, y, radius }: Spot): Point[] | undefined {
  const [side, tip] = [0.9 * radius, 1.25 * radius];
  // prettier-ignore
  switch (mark) {
    case "square": return [[x - side, y - side], [x + side, y - side], [x + side, y + side], [x - side, y + side]];
    case "diamond": return [[x, y - tip], [x + tip, y], [x, y + tip], [x - tip, y]];
    case "dot":
    case "circle": return undefined;
  }
}
