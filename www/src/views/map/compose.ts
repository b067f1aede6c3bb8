// Turns a scene into a drawing for one viewport.
import { type Colour, GROUP_COLOURS } from "../../styles/palette.ts";
import { formatExact } from "../format.ts";
import type { PlacedBackdrop } from "./backdrop.ts";
import type { PlacedTile } from "./basemap.ts";
import type { Drawing, Label, Shape, Spot, Stroke } from "./drawing.ts";
import { LabelPlacer } from "./labels.ts";
import { type Item, pathSegments, type Scene, type SceneLayer } from "./scene.ts";
import { linkWidth, markRadius } from "./symbols.ts";
import { type OutlineName, OUTLINES } from "./tiles.ts";
import { type Point, stretchAt, type Viewport } from "./world.ts";

const OUTLINE_STYLES: Record<OutlineName, { colour: Colour; width: number | undefined }> = {
  land: { colour: "land", width: undefined },
  lakes: { colour: "water", width: undefined },
  states: { colour: "stateBorder", width: 1 },
  borders: { colour: "border", width: 1 },
};
/** With more named items in sight than this, their names would bury the map. */
const MOST_NAMES = 45;
const PIXELS_PER_TOWN = 22_000;
const TOWN_ROOM = 14;
const LANE_WIDTH = 5;
const LONGEST_SCALE_BAR = 110;
const SCALE_BAR_ROOM = { width: LONGEST_SCALE_BAR + 70, height: 26 };

export interface Annotations {
  nameOf(table: string, row: number): string;
  lengthUnit: string;
  backdrop?: PlacedBackdrop | undefined;
  textScale?: number;
}

/** Without annotations there is no text and no scale bar. */
export function compose(
  scene: Scene,
  viewport: Viewport,
  tiles: PlacedTile[],
  annotations?: Annotations,
): Drawing {
  const shapes = [
    ...outlines(tiles, viewport),
    ...backdropShapes(annotations?.backdrop, viewport),
    ...scene.layers.flatMap((layer) => layerShapes(scene, layer, viewport)),
  ];
  if (annotations)
    shapes.push(names(scene, viewport, tiles, annotations), ...scaleBar(scene, viewport, annotations));
  const background = scene.ground.frame.type === "globe" && tiles.length > 0 ? "water" : "land";
  return { width: viewport.width, height: viewport.height, background, shapes };
}

export function toScreen([x, y]: Point, viewport: Viewport): Point {
  return [x * viewport.k + viewport.x, y * viewport.k + viewport.y];
}

export function fromScreen([x, y]: Point, viewport: Viewport): Point {
  return [(x - viewport.x) / viewport.k, (y - viewport.y) / viewport.k];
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

function visibleSpots(
  items: Item[],
  radiusOf: (item: Item) => number,
  viewport: Viewport,
): (Spot & { row: number })[] {
  const spots = [];
  for (const item of items) {
    const x = item.at[0] * viewport.k + viewport.x;
    const y = item.at[1] * viewport.k + viewport.y;
    const radius = radiusOf(item);
    const inSight = x > -radius && y > -radius && x < viewport.width + radius && y < viewport.height + radius;
    if (inSight) spots.push({ x, y, radius, row: item.row });
  }
  return spots;
}

export function itemStrokes(scene: Scene, item: Item, width: number, viewport: Viewport): Stroke[] {
  const [{ frame }, { at, to, via = [] }] = [scene.ground, item];
  if (!to) return [];
  // All its stretches move aside alike, and so stay joined.
  const [start, end] = pathSegments(frame, [at, to])[0] ?? [at, to];
  const aside = (LANE_WIDTH * item.lane) / (Math.hypot(end[0] - start[0], end[1] - start[1]) || 1);
  const [dx, dy] = [aside * (start[1] - end[1]), aside * (end[0] - start[0])];
  return pathSegments(frame, [at, ...via, to]).map((segment) => {
    const [[x1, y1], [x2, y2]] = [toScreen(segment[0], viewport), toScreen(segment[1], viewport)];
    return { from: [x1 + dx, y1 + dy], to: [x2 + dx, y2 + dy], width };
  });
}

function layerShapes(scene: Scene, sceneLayer: SceneLayer, viewport: Viewport): Shape[] {
  const { layer, items } = sceneLayer;
  if (!layer.groups) return [itemsShape(scene, sceneLayer, items, layer.tone, viewport)];
  return GROUP_COLOURS.flatMap((colour, index) => {
    const ofColour = items.filter(({ group = 0 }) => group % GROUP_COLOURS.length === index);
    return ofColour.length > 0 ? [itemsShape(scene, sceneLayer, ofColour, colour, viewport)] : [];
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
      const widthOf = linkWidth(sceneLayer);
      const strokes = items.flatMap((item) => itemStrokes(scene, item, widthOf(item), viewport));
      return { type: "strokes", strokes, colour, opacity: colour === "faint" ? 0.55 : 0.85 };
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

/** The topmost layer's names come first, and towns fill the room that is left. */
function names(scene: Scene, viewport: Viewport, tiles: PlacedTile[], annotations: Annotations): Shape {
  const placer = new LabelPlacer(viewport.width, viewport.height);
  const size = 11 * (annotations.textScale ?? 1);
  const named = scene.layers
    .filter(({ layer }) => layer.named && layer.shape.type === "points")
    .map((layer) => ({
      ...layer,
      spots: visibleSpots(layer.items, markRadius(scene, layer, viewport.k), viewport),
    }))
    .reverse();
  for (const spot of named.flatMap(({ spots }) => spots)) placer.avoid(spot);

  placer.keepClear([0, viewport.height - SCALE_BAR_ROOM.height, SCALE_BAR_ROOM.width, viewport.height]);

  const used = new Set<string>();
  for (const [rank, { layer, spots }] of named.filter(({ spots }) => spots.length <= MOST_NAMES).entries()) {
    for (const spot of spots.toSorted((a, b) => b.radius - a.radius)) {
      const name = annotations.nameOf(layer.items.table, spot.row);
      if (!used.has(name)) placer.placeBeside(name, spot, { size, strong: rank === 0, colour: "text" });
      used.add(name);
    }
  }

  let room = (viewport.width * viewport.height) / PIXELS_PER_TOWN;
  for (const { name, at } of townsInSight(tiles, viewport)) {
    if (room <= 0) break;
    // A town that is left out uses up room too, or its suburbs would stand in for it.
    const placed =
      !used.has(name) && placer.placeAt(name, ...at, { size, strong: false, colour: "town" }, TOWN_ROOM);
    room -= placed ? 1 : 0.25;
  }
  return { type: "labels", labels: placer.labels };
}

function townsInSight(tiles: PlacedTile[], viewport: Viewport) {
  return tiles
    .flatMap(({ tile, shift }) =>
      tile.towns.map((town) => ({ ...town, at: toScreen([town.at[0] + shift, town.at[1]], viewport) })),
    )
    .filter(({ at: [x, y] }) => x > 0 && y > 0 && x < viewport.width && y < viewport.height)
    .sort((a, b) => b.population - a.population);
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
