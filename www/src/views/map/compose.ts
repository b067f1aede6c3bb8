// Turns a scene into a drawing for one viewport.
import { group } from "d3-array";
import type { Colour } from "../../styles/palette.ts";
import { formatExact } from "../format.ts";
import { arrowShapes, firstHalf } from "./arrows.ts";
import type { PlacedBackdrop } from "./backdrop.ts";
import type { PlacedTile } from "./basemap.ts";
import type { Drawing, Label, Shape, Spot, Stroke } from "./drawing.ts";
import { names, type Naming } from "./names.ts";
import { type Item, pathSegments, type Scene, type SceneLayer } from "./scene.ts";
import { lineColour, linkWidth, markRadius, showsBuildings } from "./symbols.ts";
import { type OutlineName, OUTLINES } from "./tiles.ts";
import { type Box, type Point, stretchAt, toScreen, type Viewport, visibleBox } from "./world.ts";

const OUTLINE_STYLES: Record<OutlineName, { colour: Colour; width: number | undefined }> = {
  land: { colour: "land", width: undefined },
  lakes: { colour: "water", width: undefined },
  states: { colour: "stateBorder", width: 1 },
  borders: { colour: "border", width: 1 },
};
const LANE_WIDTH = 5;
/** In pixels: how far outside the view an item may lie, and still reach into it. */
const SPILL = 16;
/** What is left out stands out, and what is merely given does not. */
const BUILDING_OPACITY: Partial<Record<Colour, number>> = { attention: 1, neutral: 0.2, faint: 0.3 };
const LONGEST_SCALE_BAR = 110;
const SCALE_BAR_ROOM = { width: LONGEST_SCALE_BAR + 70, height: 26 };

export interface Annotations extends Naming {
  lengthUnit: string;
  backdrop?: PlacedBackdrop | undefined;
}

/** Without annotations there is no text and no scale bar. */
export function compose(
  whole: Scene,
  viewport: Viewport,
  tiles: PlacedTile[],
  annotations?: Annotations,
): Drawing {
  const scene = inSight(whole, viewport);
  const shapes = [
    ...outlines(tiles, viewport),
    ...backdropShapes(annotations?.backdrop, viewport),
    ...scene.layers.flatMap((layer) => layerShapes(scene, layer, viewport)),
  ];
  if (annotations) {
    const taken: Box = [0, viewport.height - SCALE_BAR_ROOM.height, SCALE_BAR_ROOM.width, viewport.height];
    const labels = names(scene, viewport, tiles, annotations, { shapes, taken });
    shapes.push({ type: "labels", labels }, ...scaleBar(scene, viewport, annotations));
  }
  const background = scene.ground.frame.type === "globe" && tiles.length > 0 ? "water" : "land";
  return { width: viewport.width, height: viewport.height, background, shapes };
}

/** The world's units per unit of the plan's length, at this y. */
function worldPerLength({ ground: { frame } }: Scene, y: number): number {
  return frame.type === "globe" ? stretchAt(y) / frame.radius : 1;
}

function outlines(tiles: PlacedTile[], viewport: Viewport): Shape[] {
  return OUTLINES.flatMap((name) =>
    tiles.map(({ tile, shift }): Shape => {
      const offset = toScreen([tile.origin[0] + shift, tile.origin[1]], viewport);
      return {
        type: "outline",
        lines: tile.outlines[name],
        scale: viewport.k,
        offset,
        ...OUTLINE_STYLES[name],
      };
    }),
  );
}

function backdropShapes(backdrop: PlacedBackdrop | undefined, viewport: Viewport): Shape[] {
  if (!backdrop) return [];
  const offset = toScreen(backdrop.origin, viewport);
  return [
    { type: "outline", lines: backdrop.lines, scale: viewport.k, offset, colour: "backdrop", width: 1 },
  ];
}

function visibleSpots(items: Item[], radiusOf: (item: Item) => number, viewport: Viewport): Spot[] {
  const spots = [];
  for (const item of items) {
    const x = item.at[0] * viewport.k + viewport.x;
    const y = item.at[1] * viewport.k + viewport.y;
    const radius = radiusOf(item);
    const inSight = x > -radius && y > -radius && x < viewport.width + radius && y < viewport.height + radius;
    if (inSight) spots.push({ x, y, radius });
  }
  return spots;
}

export function itemStrokes(scene: Scene, item: Item, width: number, viewport: Viewport): Stroke[] {
  const [{ frame }, { at, to, via = [] }] = [scene.ground, item];
  if (!to) return [];
  if (scene.ground.isTown && via.length === 0)
    return [{ from: toScreen(at, viewport), to: toScreen(to, viewport), width }];
  // All its stretches move aside alike, and so stay joined.
  const [start, end] = pathSegments(frame, [at, to])[0] ?? [at, to];
  const aside = (LANE_WIDTH * item.lane) / (Math.hypot(end[0] - start[0], end[1] - start[1]) || 1);
  const [dx, dy] = [aside * (start[1] - end[1]), aside * (end[0] - start[0])];
  return pathSegments(frame, [at, ...via, to]).map((segment) => {
    const [[x1, y1], [x2, y2]] = [toScreen(segment[0], viewport), toScreen(segment[1], viewport)];
    return { from: [x1 + dx, y1 + dy], to: [x2 + dx, y2 + dy], width };
  });
}

/** Whether any of an item may lie in a box of the world. */
export function touches({ at, to = at, via, outline }: Item, [left, top, right, bottom]: Box): boolean {
  let [west, east] = [Math.min(at[0], to[0]), Math.max(at[0], to[0])];
  let [north, south] = [Math.min(at[1], to[1]), Math.max(at[1], to[1])];
  for (const [x, y] of outline ?? via ?? []) {
    west = Math.min(west, x);
    east = Math.max(east, x);
    north = Math.min(north, y);
    south = Math.max(south, y);
  }
  return west <= right && east >= left && north <= bottom && south >= top;
}

/** A town has tens of thousands of items, of which a street-level view shows few. */
function inSight(scene: Scene, viewport: Viewport): Scene {
  if (!scene.ground.isTown) return scene;
  const { x, y, width, height } = viewport;
  const box = visibleBox({
    ...viewport,
    x: x + SPILL,
    y: y + SPILL,
    width: width + 2 * SPILL,
    height: height + 2 * SPILL,
  });
  // The size of a named mark follows from how many there are in all.
  const layers = scene.layers.map(({ layer, items }) => ({
    layer,
    items: layer.named ? items : items.filter((item) => touches(item, box)),
  }));
  return { ...scene, layers };
}

function layerShapes(scene: Scene, sceneLayer: SceneLayer, viewport: Viewport): Shape[] {
  const { layer, items } = sceneLayer;
  if (layer.arrows) {
    const widthOf = linkWidth(scene, sceneLayer, viewport.k);
    const halves = items.flatMap((item) =>
      itemStrokes(scene, item, widthOf(item), viewport).slice(0, 1).map(firstHalf),
    );
    return arrowShapes(halves, layer.tone);
  }
  const hasBuildings = showsBuildings(scene.ground, viewport.k);
  const usual = layer.shape.type === "links" ? lineColour(layer, scene.ground.isTown) : layer.tone;
  return [...group(items, ({ colour }) => colour ?? usual)].flatMap(([colour, own]): Shape[] => {
    if (!hasBuildings || layer.shape.type !== "points")
      return [itemsShape(scene, sceneLayer, own, colour, viewport)];
    const polygons = own.flatMap(({ outline }) =>
      outline ? [outline.map((corner) => toScreen(corner, viewport))] : [],
    );
    const others = own.filter(({ outline }) => !outline);
    return [
      { type: "polygons", polygons, colour, opacity: BUILDING_OPACITY[colour] ?? 0.45 },
      itemsShape(scene, sceneLayer, others, colour, viewport),
    ];
  });
}

function itemsShape(
  scene: Scene,
  sceneLayer: SceneLayer,
  items: Item[],
  colour: Colour,
  viewport: Viewport,
): Shape {
  const { shape } = sceneLayer.layer;
  switch (shape.type) {
    case "links": {
      const widthOf = linkWidth(scene, sceneLayer, viewport.k);
      const strokes = items.flatMap((item) => itemStrokes(scene, item, widthOf(item), viewport));
      // A street is many short strokes, whose joints would show if they were translucent.
      const opacity = scene.ground.isTown ? 1 : colour === "faint" ? 0.55 : 0.85;
      return { type: "strokes", strokes, colour, opacity };
    }
    case "discs": {
      const spots = visibleSpots(
        items,
        ({ at }) => shape.radius * worldPerLength(scene, at[1]) * viewport.k,
        viewport,
      );
      return {
        type: "marks",
        mark: "circle",
        spots,
        colour,
        opacity: 0.07,
        edge: { colour, width: 1, opacity: 0.4 },
      };
    }
    case "points": {
      const spots = visibleSpots(items, markRadius(scene, sceneLayer, viewport.k), viewport);
      const isDot = shape.mark === "dot";
      const edge = isDot ? undefined : ({ colour: "land", width: 1.25, opacity: 1 } as const);
      return { type: "marks", mark: shape.mark, spots, colour, opacity: isDot ? 0.75 : 1, edge };
    }
  }
}

/** True at the middle of the view. */
function scaleBar(scene: Scene, viewport: Viewport, { lengthUnit }: Annotations): Shape[] {
  if (scene.ground.isDiagram) return [];
  const pixelsPerLength = viewport.k * worldPerLength(scene, (viewport.height / 2 - viewport.y) / viewport.k);
  const longest = LONGEST_SCALE_BAR / pixelsPerLength;
  const decade = 10 ** Math.floor(Math.log10(longest));
  const length = decade * ([5, 2].find((step) => step * decade <= longest) ?? 1);
  const [left, right, y] = [14, 14 + length * pixelsPerLength, viewport.height - 14];
  const stroke = (from: Point, to: Point): Stroke => ({ from, to, width: 1.25 });
  const strokes = [
    stroke([left, y - 4], [left, y]),
    stroke([left, y], [right, y]),
    stroke([right, y], [right, y - 4]),
  ];
  const text = `${formatExact(length)} ${lengthUnit}`;
  const label: Label = { text, x: right + 6, y: y - 2, size: 11, strong: false, colour: "muted" };
  return [
    { type: "strokes", strokes, colour: "muted", opacity: 1 },
    { type: "labels", labels: [label] },
  ];
}
