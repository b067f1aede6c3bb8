// How large, and in what colour, things are drawn.
import type { Layer, Mark } from "../../engine/core-types.ts";
import type { Colour } from "../../styles/palette.ts";
import type { Ground, Item, Scene, SceneLayer } from "./scene.ts";

const RADIUS: Record<Mark, number> = { dot: 5.5, circle: 5.5, square: 6.5, diamond: 7 };
/** Marks have their full size once each has this many pixels to itself, each way. */
const ROOMY_SPACING = 26;
/** Named marks stand on top of everything else, so each needs this many times the room. */
const NAMED_CROWDING = 5;
/** There they would hide whole streets. */
const NAMED_CROWDING_IN_TOWN = 25;
const SMALLEST_RADIUS = 0.7;
/** Further out, a house is under three pixels wide. */
const BUILDINGS_FROM_SPACING = 8;
const WIDEST_STREET = 22;
/** With more, arrows are thinner. */
const CROWDED_NODES = 60;

/** Marks shrink where a table's rows crowd together, and grow back on zooming in. */
export function markRadius(scene: Scene, { layer, items }: SceneLayer, k: number): (item: Item) => number {
  const mark = layer.shape.type === "points" ? layer.shape.mark : "dot";
  const crowd = layer.named
    ? (scene.ground.isTown ? NAMED_CROWDING_IN_TOWN : NAMED_CROWDING) * items.length
    : scene.ground.isTown
      ? nodesOf(scene.ground)
      : (scene.ground.points[layer.items.table]?.length ?? 1);
  const spacing = k * Math.sqrt(scene.ground.area / crowd);
  const faintness = layer.tone === "faint" ? 0.6 : 1;
  const radius = RADIUS[mark] * faintness * Math.min(1, (spacing / ROOMY_SPACING) ** 0.75);
  // The few homes that a town leaves out must not be lost among the rest.
  const smallest = layer.named
    ? 2.5
    : scene.ground.isTown && layer.tone === "attention"
      ? 1.5
      : SMALLEST_RADIUS;
  if (!layer.sizes) return () => Math.max(smallest, mark === "dot" ? 0.65 * radius : radius);
  const base = mark === "dot" ? 0.35 : 0.55;
  return ({ size }) => Math.max(smallest, radius * (base + 0.85 * Math.sqrt(size)));
}

/** In pixels, how far apart a town's nodes usually are. That is some 25 m. */
export function townSpacing(ground: Ground, k: number): number {
  return k * Math.sqrt(ground.area / nodesOf(ground));
}

function nodesOf({ points, outlines }: Ground): number {
  return points[Object.keys(outlines)[0] ?? Object.keys(points)[0] ?? ""]?.length ?? 1;
}

export function showsBuildings(ground: Ground, k: number): boolean {
  return ground.isTown && townSpacing(ground, k) >= BUILDINGS_FROM_SPACING;
}

export function streetWidth(ground: Ground, k: number): number {
  return Math.min(WIDEST_STREET, Math.max(1, 0.28 * townSpacing(ground, k)));
}

/** Streets, and what is given in them, are bands under the design's lines. */
export function isBand({ streets, tone, sizes }: Layer, isTown: boolean): boolean {
  return streets ?? (isTown && tone === "neutral" && !sizes);
}

export function lineColour(layer: Layer, isTown: boolean): Colour {
  return layer.streets ? "street" : isBand(layer, isTown) ? "faint" : layer.tone;
}

/** Lines grow with the streets. A sized one shows on both sides of a plain one that lies on it. */
function widthInTown(ground: Ground, { layer }: SceneLayer, k: number): (item: Item) => number {
  const street = streetWidth(ground, k);
  const plain = Math.min(2, 0.45 + 0.2 * street);
  if (layer.streets) return () => street;
  if (layer.sizes?.label === "") return ({ size }) => plain * (0.6 + 3 * Math.min(1, size));
  if (layer.sizes)
    return ({ size }) => Math.round(2 * plain * (2.4 + 1.4 * Math.sqrt(Math.min(1, size)))) / 2;
  return () =>
    isBand(layer, true) ? Math.max(street, 5 * plain) : layer.tone === "faint" ? plain / 2 : plain;
}

export function linkWidth({ ground }: Scene, sceneLayer: SceneLayer, k: number): (item: Item) => number {
  if (ground.isTown) return widthInTown(ground, sceneLayer, k);
  const { layer, items } = sceneLayer;
  // A utilisation has its own scale, so that the same width means the same on every map.
  if (layer.arrows) {
    const full = nodesOf(ground) > CROWDED_NODES ? 2.5 : 5;
    return ({ value = 0 }) => 1 + (layer.tone === "faint" ? 0 : full * Math.min(1.2, value));
  }
  const widest = items.length > 200 ? 4 : 5.5;
  if (!layer.sizes) return () => (layer.tone === "faint" ? 0.75 : 1.5);
  return ({ size }) => 0.75 + (widest - 0.75) * Math.min(1, size) ** 0.75;
}
