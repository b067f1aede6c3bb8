// The flat space that the map is drawn in. Its y grows downward, as on a screen.
import { geoMercatorRaw, type GeoRawProjection } from "d3-geo";

export type Point = [x: number, y: number];
export type Box = [left: number, top: number, right: number, bottom: number];

/** On the globe, the world is Mercator's in radians, and repeats at this distance. */
export const WORLD_WIDTH = 2 * Math.PI;
const RADIANS = Math.PI / 180;
const LAST_LATITUDE = 85;

// Its declaration omits `invert`.
const mercator: GeoRawProjection = geoMercatorRaw;

export function project(lon: number, lat: number): Point {
  const [x, y] = mercator(lon * RADIANS, Math.max(-LAST_LATITUDE, Math.min(LAST_LATITUDE, lat)) * RADIANS);
  return [x, -y];
}

export function unproject([x, y]: Point): [lon: number, lat: number] {
  const [lon, lat] = mercator.invert?.(x, -y) ?? [0, 0];
  return [lon / RADIANS, lat / RADIANS];
}

/** The world's units per radian of the globe's surface, at this y. */
export function stretchAt(y: number): number {
  return Math.cosh(y);
}

/** A point of the world is at `k × point + (x, y)` on the screen. */
export interface Viewport {
  k: number;
  x: number;
  y: number;
  width: number;
  height: number;
}

export function toScreen([x, y]: Point, viewport: Viewport): Point {
  return [x * viewport.k + viewport.x, y * viewport.k + viewport.y];
}

export function fromScreen([x, y]: Point, viewport: Viewport): Point {
  return [(x - viewport.x) / viewport.k, (y - viewport.y) / viewport.k];
}

export function visibleBox({ k, x, y, width, height }: Viewport): Box {
  return [-x / k, -y / k, (width - x) / k, (height - y) / k];
}

export function fitViewport([left, top, right, bottom]: Box, width: number, height: number): Viewport {
  const margin = Math.min(56, 0.1 * Math.min(width, height));
  const k = Math.min((width - 2 * margin) / (right - left), (height - 2 * margin) / (bottom - top));
  return {
    k,
    x: width / 2 - (k * (left + right)) / 2,
    y: height / 2 - (k * (top + bottom)) / 2,
    width,
    height,
  };
}
