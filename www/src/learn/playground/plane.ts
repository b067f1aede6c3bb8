// The geometry of a model with two variables.
import type { Inequality, Model } from "../../engine/core-types.ts";
import type { Demand } from "./steps.ts";

export type Point = [x: number, y: number];
export type Window = [x: [number, number], y: [number, number]];

/** The points with `normal · point ≤ limit`. */
export interface HalfPlane {
  normal: Point;
  limit: number;
  name?: string;
}

/** Relatively, a point this far outside a half-plane is still on its edge. */
const ON_THE_EDGE = 1e-7;
/** Around the corners, as a share of their spread. */
const MARGIN = 0.18;

export function halfPlanesOf({ variables, constraints }: Model): HalfPlane[] {
  const between = (terms: Inequality["terms"], lower: number | null, upper: number | null) => [
    ...(upper === null ? [] : [ofCut({ terms, limit: upper })]),
    ...(lower === null
      ? []
      : [ofCut({ terms: terms.map(([index, times]) => [index, -times]), limit: -lower })]),
  ];
  return [
    ...constraints.flatMap(({ name, terms, lower, upper }) =>
      between(terms, lower, upper).map((side) => ({ ...side, name })),
    ),
    ...variables.flatMap(({ lower, upper }, index) => between([[index, 1]], lower, upper)),
  ];
}

export function ofCut({ terms, limit }: Inequality): HalfPlane {
  const times = (variable: number) => terms.find(([index]) => index === variable)?.[1] ?? 0;
  return { normal: [times(0), times(1)], limit };
}

export function ofDemand({ variable, limit, up }: Demand): HalfPlane {
  return ofCut({ terms: [[variable, up ? -1 : 1]], limit: up ? -limit : limit });
}

/** Negative inside. */
function excess({ normal, limit }: HalfPlane, [x, y]: Point): number {
  const over = normal[0] * x + normal[1] * y - limit;
  return Math.abs(over) <= ON_THE_EDGE * (1 + Math.abs(limit)) ? 0 : over;
}

export function isInside(point: Point, sides: HalfPlane[]): boolean {
  return sides.every((side) => excess(side, point) <= 0);
}

/** What is left of a convex polygon. It may be a line or a point. */
export function clip(polygon: Point[], sides: HalfPlane[]): Point[] {
  const clipOnce = (corners: Point[], side: HalfPlane) =>
    corners.flatMap((from, index): Point[] => {
      const to = corners[(index + 1) % corners.length] ?? from;
      const [here, there] = [excess(side, from), excess(side, to)];
      const share = here / (here - there);
      const crossing: Point = [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
      return [...(here <= 0 ? [from] : []), ...(here * there < 0 ? [crossing] : [])];
    });
  return sides.reduce(clipOnce, polygon);
}

export function cornersOf([[left, right], [bottom, top]]: Window): Point[] {
  return [
    [left, bottom],
    [right, bottom],
    [right, top],
    [left, top],
  ];
}

/** The two ends of a half-plane's edge in the window, if it passes through. */
export function edgeIn(window: Window, side: HalfPlane): [Point, Point] | undefined {
  const other: HalfPlane = { normal: [-side.normal[0], -side.normal[1]], limit: -side.limit };
  const points = clip(cornersOf(window), [side, other]).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const [first, last] = [points[0], points.at(-1)];
  return first && last && side.normal.some(Boolean) ? [first, last] : undefined;
}

/** Around the region's corners and the visited points. With no region, around wherever its edges meet. */
export function windowFor(sides: HalfPlane[], visited: Point[]): Window {
  const meetings = sides.flatMap((one, index) =>
    sides.slice(index + 1).flatMap((other) => meeting(one, other)),
  );
  const corners = meetings.filter((point) => isInside(point, sides));
  const points = [...(corners.length > 1 ? corners : meetings), ...visited];
  const span = (axis: 0 | 1): [number, number] => {
    const values = points.length > 0 ? points.map((point) => point[axis]) : [0];
    const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
    const margin = MARGIN * (most - least) || 1;
    return [least - margin / 3, most + margin];
  };
  return [span(0), span(1)];
}

function meeting({ normal: [a, b], limit: e }: HalfPlane, { normal: [c, d], limit: f }: HalfPlane): Point[] {
  const determinant = a * d - b * c;
  return determinant === 0 ? [] : [[(e * d - b * f) / determinant, (a * f - e * c) / determinant]];
}
