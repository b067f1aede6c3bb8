// How large things are drawn.
import type { Mark } from "../../engine/core-types.ts";
import type { Item, Scene, SceneLayer } from "./scene.ts";

const RADIUS: Record<Mark, number> = { dot: 5.5, circle: 5.5, square: 6.5, diamond: 7 };
/** Marks have their full size once each has this many pixels to itself, each way. */
const ROOMY_SPACING = 26;
/** Named marks stand on top of everything else, so each needs this many times the room. */
const NAMED_CROWDING = 5;
const SMALLEST_RADIUS = 0.7;

/** Marks shrink where a table's rows crowd together, and grow back on zooming in. */
export function markRadius(scene: Scene, { layer, items }: SceneLayer, k: number): (item: Item) => number {
  const mark = layer.shape.type === "points" ? layer.shape.mark : "dot";
  const crowd = layer.named
    ? NAMED_CROWDING * items.length
    : (scene.ground.points[layer.items.table]?.length ?? 1);
  const spacing = k * Math.sqrt(scene.ground.area / crowd);
  const faintness = layer.tone === "faint" ? 0.6 : 1;
  const radius = RADIUS[mark] * faintness * Math.min(1, (spacing / ROOMY_SPACING) ** 0.75);
  const smallest = layer.named ? 2.5 : SMALLEST_RADIUS;
  if (!layer.sizes) return () => Math.max(smallest, mark === "dot" ? 0.65 * radius : radius);
  const base = mark === "dot" ? 0.35 : 0.55;
  return ({ size }) => Math.max(smallest, radius * (base + 0.85 * Math.sqrt(size)));
}

export function linkWidth({ layer, items }: SceneLayer): (item: Item) => number {
  const widest = items.length > 200 ? 4 : 5.5;
  if (!layer.sizes) return () => (layer.tone === "faint" ? 0.75 : 1.5);
  return ({ size }) => 0.75 + (widest - 0.75) * Math.min(1, size) ** 0.75;
}
