// Which names the map shows: the plan's own places first, the largest first, and towns in the room that is left.
import { rollup } from "d3-array";
import type { PlacedTile } from "./basemap.ts";
import type { Label, Shape, Spot } from "./drawing.ts";
import { LabelPlacer } from "./labels.ts";
import type { Item, Scene, SceneLayer } from "./scene.ts";
import { nameStreets } from "./street-names.ts";
import { markRadius, townSpacing } from "./symbols.ts";
import { type Box, type Point, toScreen, type Viewport } from "./world.ts";

const TEXT_SIZE = 11;
/** More names than these would bury the map. The places that a view names may take more of it than the rest. */
const PIXELS_PER_NAME = { named: 4_500, other: 13_000, town: 22_000 };
/** In pixels, around a name. */
const ROOM = { named: 1, other: 7, town: 14 };
/** Of more places than this in sight, only some are named, and not the minor ones with ids such as "Area 12". */
const MAX_ALL_NAMED = 45;
const MAX_IN_BOLD = 30;
const MAX_TRIED = 600;
const MAX_LINES_AVOIDED = 400;
/** A place that is left out uses up some room too, or its suburbs would stand in for it. */
const ROOM_OF_A_MISS = 0.25;

/** In a town, houses are only named from this spacing on. */
const HOUSES_FROM_SPACING = 90;

interface Place {
  layer: SceneLayer;
  item: Item;
}

export interface Naming {
  nameOf(table: string, row: number): string;
  textScale?: number;
}

/** What is drawn already, and a box that is to stay empty. */
interface Beneath {
  shapes: Shape[];
  taken: Box;
}

export function names(
  scene: Scene,
  viewport: Viewport,
  tiles: PlacedTile[],
  naming: Naming,
  { shapes, taken }: Beneath,
): Label[] {
  const [placer, size] = [
    new LabelPlacer(viewport.width, viewport.height),
    TEXT_SIZE * (naming.textScale ?? 1),
  ];
  const places = placesInSight(nameable(scene, viewport), viewport);
  placer.keepClear(taken);
  for (const { spot, layer } of places) placer.avoid(spot, layer.layer.named);
  const lines = shapes.flatMap((shape) =>
    shape.type === "strokes" && shape.colour !== "faint" ? shape.strokes : [],
  );
  if (lines.length <= MAX_LINES_AVOIDED) for (const line of lines) placer.avoidLine(line);
  const isCrowded = places.length > MAX_ALL_NAMED;

  const [area, used, labelled] = [viewport.width * viewport.height, new Set<string>(), new Set<number>()];
  const foremost = places[0]?.layer;
  let spent = 0;
  const place = ({ layer, item, spot }: (typeof places)[number]) => {
    const rank = layer.layer.named ? "named" : "other";
    if (isCrowded && spent > area / PIXELS_PER_NAME[rank]) return;
    const name = naming.nameOf(layer.layer.items.table, item.row);
    if (used.has(name) || labelled.has(keyOf(item.at))) return;
    if (rank === "other" && isCrowded && /\d/.test(name)) return;
    const style = {
      size,
      strong: rank === "named" && layer === foremost && layer.items.length <= MAX_IN_BOLD,
      colour: "text",
    } as const;
    const isPlaced = placer.placeBeside(name, spot, style, isCrowded ? ROOM[rank] : ROOM.named);
    if (isPlaced) labelled.add(keyOf(item.at));
    used.add(name);
    spent += isPlaced ? 1 : ROOM_OF_A_MISS;
  };
  // In a town, the ids of dozens of cabinets would bury the streets.
  const counts = rollup(
    places,
    ({ length }) => length,
    ({ layer }) => layer,
  );
  const isTooMany = ({ layer }: Place) =>
    scene.ground.isTown && layer.layer.named && (counts.get(layer) ?? 0) > MAX_IN_BOLD;
  const tried = places.filter((each) => !isTooMany(each)).slice(0, MAX_TRIED);
  tried.filter(({ layer }) => layer.layer.named).forEach(place);
  nameStreets(scene, viewport, placer, size);
  tried.filter(({ layer }) => !layer.layer.named).forEach(place);

  let room = area / PIXELS_PER_NAME.town - spent / 2;
  for (const { name, at } of townsInSight(tiles, viewport)) {
    if (room <= 0) break;
    const isPlaced =
      !used.has(name) && placer.placeAt(name, ...at, { size, strong: false, colour: "town" }, ROOM.town);
    room -= isPlaced ? 1 : ROOM_OF_A_MISS;
  }
  return placer.labels;
}

function nameable(scene: Scene, { k }: Viewport): Scene {
  if (!scene.ground.isTown || townSpacing(scene.ground, k) >= HOUSES_FROM_SPACING) return scene;
  return { ...scene, layers: scene.layers.filter(({ layer }) => layer.named) };
}

function placesInSight(scene: Scene, viewport: Viewport): (Place & { spot: Spot })[] {
  const radii = new Map(scene.layers.map((layer) => [layer, markRadius(scene, layer, viewport.k)]));
  const inSight = [];
  for (const { layer, item } of ranked(scene)) {
    const [x, y] = toScreen(item.at, viewport);
    if (x > 0 && y > 0 && x < viewport.width && y < viewport.height)
      inSight.push({ layer, item, spot: { x, y, radius: radii.get(layer)?.(item) ?? 0 } });
  }
  return inSight;
}

const rankings = new WeakMap<Scene, Place[]>();

/**
 * The layers that a view names come first, from the top down. A place is as large as the largest mark at its point,
 * or else as the links that meet there.
 */
function ranked(scene: Scene): Place[] {
  const known = rankings.get(scene);
  if (known) return known;
  const [marks, links] = [new Map<number, number>(), new Map<number, number>()];
  for (const { at, to, size } of scene.layers.flatMap(({ items }) => items)) {
    if (!to) marks.set(keyOf(at), Math.max(size, marks.get(keyOf(at)) ?? 0));
    else for (const end of [keyOf(at), keyOf(to)]) links.set(end, (links.get(end) ?? 0) + size + 0.01);
  }
  const places = scene.layers.flatMap((layer, height) =>
    layer.layer.shape.type === "points"
      ? layer.items.map((item) => ({
          layer,
          item,
          height: layer.layer.named ? height : -1,
          mark: marks.get(keyOf(item.at)) ?? 0,
          link: links.get(keyOf(item.at)) ?? 0,
        }))
      : [],
  );
  places.sort(
    (a, b) =>
      b.height - a.height || b.mark - a.mark || (b.item.value ?? 0) - (a.item.value ?? 0) || b.link - a.link,
  );
  rankings.set(scene, places);
  return places;
}

/** The same for rows that stand at one point. A number, since there may be tens of thousands. */
function keyOf([x, y]: Point): number {
  return x + Math.PI * y;
}

function townsInSight(tiles: PlacedTile[], viewport: Viewport) {
  return tiles
    .flatMap(({ tile, shift }) =>
      tile.towns.map((town) => ({ ...town, at: toScreen([town.at[0] + shift, town.at[1]], viewport) })),
    )
    .filter(({ at: [x, y] }) => x > 0 && y > 0 && x < viewport.width && y < viewport.height)
    .sort((a, b) => b.population - a.population);
}
