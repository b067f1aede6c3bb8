// What lies under the pointer.
import { itemStrokes, toScreen } from "./compose.ts";
import type { Stroke } from "./drawing.ts";
import type { Item, Scene, SceneLayer } from "./scene.ts";
import { markRadius } from "./symbols.ts";
import type { Point, Viewport } from "./world.ts";

/** In pixels, beyond the edge of a mark or the middle of a link. The keyboard pans in steps, so it aims less well. */
export const REACH = { pointer: 5, touch: 14, keyboard: 24 };

export function pointerReach(): number {
  return matchMedia("(pointer: coarse)").matches ? REACH.touch : REACH.pointer;
}

export function pointIn(element: Element | null, { clientX, clientY }: MouseEvent): Point {
  const box = element?.getBoundingClientRect();
  return [clientX - (box?.left ?? 0), clientY - (box?.top ?? 0)];
}

export interface Hit {
  layer: SceneLayer;
  item: Item;
}

/** Marks win over links, and within each the topmost layer with anything in reach. */
export function pick(scene: Scene, viewport: Viewport, pointer: Point, reach: number): Hit | undefined {
  const fromTop = (type: string) => scene.layers.filter(({ layer }) => layer.shape.type === type).reverse();
  for (const layer of [...fromTop("points"), ...fromTop("links")]) {
    const radiusOf = markRadius(scene, layer, viewport.k);
    let [nearest, least]: [Item | undefined, number] = [undefined, reach];
    for (const item of layer.items) {
      const distance = item.to
        ? Math.min(
            ...itemStrokes(scene, item, 0, viewport).map((stroke) => distanceToStroke(pointer, stroke)),
          )
        : distanceBetween(pointer, toScreen(item.at, viewport)) - radiusOf(item);
      if (distance < least) [nearest, least] = [item, distance];
    }
    if (nearest) return { layer, item: nearest };
  }
  return undefined;
}

function distanceBetween(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

function distanceToStroke(point: Point, { from, to }: Stroke): number {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const along = ((point[0] - from[0]) * dx + (point[1] - from[1]) * dy) / (dx * dx + dy * dy || 1);
  const share = Math.max(0, Math.min(1, along));
  return distanceBetween(point, [from[0] + share * dx, from[1] + share * dy]);
}
