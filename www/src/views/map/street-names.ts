// Writes each street's name along a stretch that is straight enough for it.
import { group, mean } from "d3-array";
import { itemStrokes } from "./compose.ts";
import type { Stroke } from "./drawing.ts";
import { type LabelPlacer, type LabelStyle, widthOf } from "./labels.ts";
import type { Scene } from "./scene.ts";
import { streetWidth, townSpacing } from "./symbols.ts";
import type { Point, Viewport } from "./world.ts";

/** Further out, names would bury the design. */
const FROM_SPACING = 11;
/** In pixels: between the points that stand for a street, and between two names of one street. */
const STEP = 8;
const REPEAT = 420;
/** In pixels: how far the street may stray from the line of its name. */
const MAX_BEND = 5;
/** Of the name's length, which the street must reach. */
const LEAST_COVER = 0.7;
const MAX_TRIED = 40;

export function nameStreets(scene: Scene, viewport: Viewport, placer: LabelPlacer, size: number): void {
  const { ground } = scene;
  if (!ground.isTown || townSpacing(ground, viewport.k) < FROM_SPACING) return;
  const style: LabelStyle = { size, strong: false, colour: "muted" };
  // Beside the middle of the street, where the cables run.
  const aside = size / 2 + Math.min(6, 1.5 + streetWidth(ground, viewport.k) / 2);
  for (const { layer, items } of scene.layers.filter(({ layer }) => layer.streets)) {
    const streets = [...group(items, ({ row }) => ground.names[layer.items.table]?.[row] ?? "")]
      .filter(([name]) => name !== "")
      .map(([name, own]) => {
        const strokes = own.flatMap((item) => itemStrokes(scene, item, 0, viewport));
        return { name, points: strokes.flatMap((stroke) => pointsInSight(stroke, viewport)) };
      });
    for (const { name, points } of streets.sort((a, b) => b.points.length - a.points.length)) {
      const [named, width]: [Point[], number] = [[], widthOf(name, style)];
      for (const at of candidates(points)) {
        const angle = named.every((other) => distance(at, other) > REPEAT)
          ? directionAt(at, points, width)
          : undefined;
        if (angle === undefined) continue;
        const beside: Point = [at[0] + aside * Math.sin(angle), at[1] - aside * Math.cos(angle)];
        if (placer.placeAlong(name, beside, angle, style)) named.push(at);
      }
    }
  }
}

function pointsInSight({ from, to }: Stroke, { width, height }: Viewport): Point[] {
  const count = Math.min(width + height, Math.ceil(distance(from, to) / STEP));
  return Array.from({ length: count }, (_, index): Point => {
    const share = (index + 0.5) / count;
    return [from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1])];
  }).filter(([x, y]) => x > 0 && y > 0 && x < width && y < height);
}

/** From the middle of what is in sight outwards. */
function candidates(points: Point[]): Point[] {
  const middle: Point = [mean(points, ([x]) => x) ?? 0, mean(points, ([, y]) => y) ?? 0];
  return points
    .filter((_, index) => index % Math.ceil(points.length / MAX_TRIED) === 0)
    .sort((a, b) => distance(a, middle) - distance(b, middle));
}

/** The principal axis of the street around a point, such that text along it is upright. Undefined at a bend or an end. */
function directionAt(at: Point, points: Point[], width: number): number | undefined {
  const near = points
    .filter((point) => distance(point, at) < width / 2)
    .map(([x, y]): Point => [x - at[0], y - at[1]]);
  const angle =
    Math.atan2(mean(near, ([x, y]) => 2 * x * y) ?? 0, mean(near, ([x, y]) => x * x - y * y) ?? 0) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const reaches = (side: number) =>
    near.some(([x, y]) => side * (x * cos + y * sin) >= (LEAST_COVER * width) / 2);
  const isStraight = near.every(([x, y]) => Math.abs(y * cos - x * sin) <= MAX_BEND);
  return isStraight && reaches(1) && reaches(-1) ? angle : undefined;
}

function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
