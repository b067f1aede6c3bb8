// Turns a scene into a drawing for one viewport.
import { type Colour, GROUP_COLOURS } from "../../styles/palette.ts";
import { formatExact } from "../format.ts";
import type { PlacedBackdrop } from "./backdrop.ts";
import type { PlacedTile } from "./basemap.ts";
import type { Drawing, Label, Shape, Spot, Stroke } from "./drawing.ts";
import { names, type Naming } from "./names.ts";
import { type Item, pathSegments, type Scene, type SceneLayer } from "./scene.ts";
import { linkWidth, markRadius } from "./symbols.ts";
import { type OutlineName, OUTLINES } from "./tiles.ts";
import { type Box, type Point, stretchAt, toScreen, type Viewport } from "./world.ts";

const OUTLINE_STYLES: Record<OutlineName, { colour: Colour; width: number | undefined }> = {
  land: { colour: "land", width: undefined },
  lakes: { colour: "water", width: undefined },
  states: { colour: "stateBorder", width: 1 },
  borders: { colour: "border", width: 1 },
};
const LANE_WIDTH = 5;
const LONGEST_SCALE_BAR = 110;
const SCALE_BAR_ROOM = { width: LONGEST_SCALE_BAR + 70, height: 26 };

export interface Annotations extends Naming {
  lengthUnit: string;
  backdrop?: PlacedBackdrop | undefined;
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
