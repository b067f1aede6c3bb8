// A view's layers, placed in the world. It does not depend on the zoom.
import type { Ends, Frame, Layer, Places, View } from "../../engine/core-types.ts";
import { type Colour, GROUP_COLOURS } from "../../styles/palette.ts";
import { areaColours } from "./areas.ts";
import { type Box, type Point, project, unproject, WORLD_WIDTH } from "./world.ts";

/** A lone point is shown with this much around it, in radians or in the plan's unit. */
const MIN_EXTENT = { globe: 0.002, plane: 1 };
/** Sizes are measured against this quantile, so that one giant does not shrink all the rest. */
const SIZE_QUANTILE = 0.99;
const LARGEST_SIZE = 2.5;
/** An arrow's head takes so many lanes. */
const ARROW_LANES = 1.8;

/** The plan's rows, placed in the world. */
export interface Ground {
  frame: Frame;
  points: Record<string, (Point | null)[]>;
  /** By table and row: the points that a link passes between its ends. */
  bends: Record<string, Point[][]>;
  /** By table and row: the corners of a building, and the name of a street. */
  outlines: Record<string, Point[][]>;
  names: Record<string, string[]>;
  /** Its places are buildings, and its links follow streets. */
  isTown: boolean;
  /** Whose data it is, or nothing. */
  credit: string;
  /** Absent if no row has a position. */
  bounds: Box | undefined;
  /** How much of the world the rows really cover, which tells how crowded they are. */
  area: number;
  unplaced: number;
  /** The points that were made up for rows without a position. */
  laidOut: Point[];
  /** No point is real, so there is no scale. */
  isDiagram: boolean;
  /** From `[lon, lat]` or `[x, y]`, and back. */
  toWorld: (position: Point) => Point;
  fromWorld: (point: Point) => Point;
}

export interface Item {
  /** The row of the layer's table. */
  row: number;
  at: Point;
  /** A link's other end. */
  to: Point | undefined;
  via?: Point[] | undefined;
  /** A link's place among those that join the same two points, counted from their middle. */
  lane: number;
  /** Of its group. */
  colour: Colour | undefined;
  outline?: Point[] | undefined;
  value: number | undefined;
  /** The value against the others of its kind: about 1 for the largest. */
  size: number;
}

export interface SceneLayer {
  layer: Layer;
  items: Item[];
}

export interface Scene {
  ground: Ground;
  layers: SceneLayer[];
}

export function placeGround({ frame, tables, laid_out, shapes, outlines, names, credit }: Places): Ground {
  const all = Object.values(tables).flat();
  const placed = all.filter((place) => place !== null);
  const west = frame.type === "globe" ? westernEdge(placed.map(([lon]) => lon)) : 0;
  const toWorld = ([x, y]: Point): Point =>
    frame.type === "globe" ? project(west + turn(x - west), y) : [x, -y];
  const points = Object.fromEntries(
    Object.entries(tables).map(([name, rows]) => [name, rows.map((place) => place && toWorld(place))]),
  );
  const inWorld = Object.values(points)
    .flat()
    .filter((point) => point !== null);
  const bounds = boundsOf(inWorld, MIN_EXTENT[frame.type]);
  const laidOut = Object.entries(laid_out)
    .flatMap(([table, rows]) => rows.map((row) => points[table]?.[row]))
    .filter((point) => point != null);
  const placeLines = (lines: Places["shapes"]) =>
    Object.fromEntries(
      Object.entries(lines).map(([name, rows]) => [name, rows.map((line) => line.map(toWorld))]),
    );
  return {
    frame,
    points,
    bends: placeLines(shapes),
    outlines: placeLines(outlines),
    names,
    isTown: Object.keys(outlines).length > 0,
    credit,
    bounds,
    area: bounds ? coveredArea(inWorld, bounds) : 0,
    unplaced: all.length - placed.length,
    laidOut,
    isDiagram: laidOut.length === placed.length,
    toWorld,
    fromWorld: frame.type === "globe" ? unproject : ([x, y]) => [x, -y],
  };
}

export function buildScene(ground: Ground, view: View): Scene {
  const pointOf = ({ table, rows }: Ends, index: number) => ground.points[table]?.[rows[index] ?? -1];
  const areas = areaColours(ground, view.layers);
  const colourOf = (group: number | undefined) =>
    group === undefined ? undefined : (areas[group] ?? GROUP_COLOURS[group % GROUP_COLOURS.length]);
  const layers = view.layers.map((layer) => {
    const { shape, sizes } = layer;
    // Sizes without a label are shares of the largest already.
    const large =
      sizes?.label === ""
        ? 1
        : largeValue(
            view.layers.filter(
              (other) => other.shape.type === shape.type && other.sizes?.label === sizes?.label,
            ),
          );
    const items: Item[] = [];
    layer.items.rows.forEach((row, index) => {
      const via = ground.bends[layer.items.table]?.[row];
      // A line that joins no rows is its own two ends.
      const own = shape.type === "links" && shape.from.table === layer.items.table ? via : undefined;
      const at = own?.[0] ?? pointOf(shape.type === "links" ? shape.from : layer.items, index);
      const to = own?.at(-1) ?? (shape.type === "links" ? pointOf(shape.to, index) : undefined);
      const value = sizes?.values[index];
      const size = value === undefined || large <= 0 ? 0 : Math.min(LARGEST_SIZE, Math.max(0, value) / large);
      const corners =
        shape.type === "points" && (shape.mark === "dot" || shape.mark === "circle")
          ? ground.outlines[layer.items.table]?.[row]
          : undefined;
      const [outline, colour] = [
        corners && corners.length > 2 ? corners : undefined,
        colourOf(layer.groups?.[index]),
      ];
      if (at && (to || shape.type !== "links"))
        items.push({ row, at, to: to ?? undefined, via, lane: 0, colour, outline, value, size });
    });
    return { layer, items };
  });
  // In a street, lanes would jump aside at every house. There the wider line lies under the narrower.
  if (!ground.isTown) assignLanes(layers);
  return { ground, layers: layers.filter(({ items }) => items.length > 0) };
}

export function lastPeriod(layers: Layer[]): string | undefined {
  return layers.findLast(({ period }) => period !== null)?.period ?? undefined;
}

/** Sizes were measured across all periods, so growth shows from one to the next. */
export function inPeriod({ ground, layers }: Scene, period: string | undefined): Scene {
  return { ground, layers: layers.filter(({ layer }) => layer.period === null || layer.period === period) };
}

export function pathSegments(frame: Frame, points: Point[]): [Point, Point][] {
  return points.slice(1).flatMap((to, index) => linkSegments(frame, points[index] ?? to, to));
}

/** A link the short way round. One that crosses the map's edge leaves on one side and returns on the other. */
function linkSegments(frame: Frame, from: Point, to: Point): [Point, Point][] {
  const shift = frame.type === "globe" ? WORLD_WIDTH * Math.round((to[0] - from[0]) / WORLD_WIDTH) : 0;
  if (shift === 0) return [[from, to]];
  return [
    [from, [to[0] - shift, to[1]]],
    [[from[0] + shift, from[1]], to],
  ];
}

/** Faint links are background, and stay in the middle. */
function assignLanes(layers: SceneLayer[]): void {
  const [bundles, ofArrows] = [new Map<string, Item[]>(), new Set<string>()];
  for (const { layer, items } of layers.filter(
    ({ layer }) => layer.arrows ?? (layer.shape.type === "links" && layer.tone !== "faint"),
  )) {
    for (const item of items) {
      // The two arrows of a link share its lane.
      const ends = [String(item.at), String(item.to)];
      const key = [layer.period, ...(layer.arrows ? [layer.items.table, ...ends] : ends.sort())].join(" ");
      if (layer.arrows) ofArrows.add(key);
      const bundle = bundles.get(key) ?? [];
      bundle.push(item);
      bundles.set(key, bundle);
    }
  }
  for (const [key, bundle] of bundles) {
    const spacing = ofArrows.has(key) ? ARROW_LANES : 1;
    if (ofArrows.has(key)) bundle.sort((a, b) => a.row - b.row);
    bundle.forEach((item, index) => {
      // Sides are seen along the link, so they swap for one that runs the other way.
      const direction = String(item.at) <= String(item.to) ? 1 : -1;
      item.lane = spacing * direction * (index - (bundle.length - 1) / 2);
    });
  }
}

function turn(degrees: number): number {
  return ((degrees % 360) + 360) % 360;
}

/** Where to cut the globe: just past the widest stretch of longitude that has no point. */
function westernEdge(longitudes: number[]): number {
  const occupied = [...new Set(longitudes.map((lon) => Math.floor(turn(lon))))].sort((a, b) => a - b);
  const gapBefore = (degree: number, index: number) => turn(degree - (occupied.at(index - 1) ?? 0));
  const gaps = occupied.map(gapBefore);
  return (occupied[gaps.indexOf(Math.max(...gaps))] ?? 0) - 0.5;
}

function boundsOf(points: Point[], leastExtent: number): Box | undefined {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) {
    left = Math.min(left, point[0]);
    right = Math.max(right, point[0]);
    top = Math.min(top, point[1]);
    bottom = Math.max(bottom, point[1]);
  }
  if (left > right) return undefined;
  const margin = Math.max(right - left, bottom - top) / 100 || leastExtent;
  return [left - margin, top - margin, right + margin, bottom + margin];
}

/** The area of the occupied cells of a grid that is coarse enough for an even scatter to fill. */
function coveredArea(points: Point[], [left, top, right, bottom]: Box): number {
  const across = Math.ceil(Math.sqrt(points.length) / 3);
  const side = Math.max(right - left, bottom - top) / across;
  const cells = new Set(
    points.map(([x, y]) => Math.floor((x - left) / side) * (across + 1) + Math.floor((y - top) / side)),
  );
  return cells.size * side * side;
}

function largeValue(layers: Layer[]): number {
  const values = Float64Array.from(layers.flatMap((layer) => layer.sizes?.values ?? [])).sort();
  return values[Math.ceil(SIZE_QUANTILE * (values.length - 1))] ?? 0;
}

export function periodsOf(layers: Layer[]): string[] {
  return [...new Set(layers.flatMap((layer) => layer.period ?? []))];
}
