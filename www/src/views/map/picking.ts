// What lies under the pointer.
import { firstHalf } from "./arrows.ts";
import { itemStrokes, touches } from "./compose.ts";
import type { Stroke } from "./drawing.ts";
import type { Item, Scene, SceneLayer } from "./scene.ts";
import { markRadius, showsBuildings } from "./symbols.ts";
import { type Box, fromScreen, type Point, toScreen, type Viewport } from "./world.ts";

/** In pixels, beyond the edge of a mark or the middle of a link. The keyboard pans in steps, so it aims less well. */
export const REACH = { pointer: 5, touch: 14, keyboard: 24 };

const SAME_PLACE = 0.5;
/** In pixels: no mark has a larger radius. */
const LARGEST_MARK = 16;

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

/** The nearest mark in reach, or else the nearest link. Of those in one place, the topmost. */
export function pick(scene: Scene, viewport: Viewport, pointer: Point, reach: number): Hit | undefined {
  const fromTop = (type: string) => scene.layers.filter(({ layer }) => layer.shape.type === type).reverse();
  const [[x, y], margin] = [fromScreen(pointer, viewport), (reach + LARGEST_MARK) / viewport.k];
  const box: Box = [x - margin, y - margin, x + margin, y + margin];
  const near = ({ items }: SceneLayer) =>
    scene.ground.isTown ? items.filter((item) => touches(item, box)) : items;
  const hasBuildings = showsBuildings(scene.ground, viewport.k);
  const marks = fromTop("points").flatMap((layer) => {
    const radiusOf = markRadius(scene, layer, viewport.k);
    return near(layer).flatMap((item) => {
      if (hasBuildings && item.outline && encloses(item.outline, [x, y])) return { layer, item, miss: 0 };
      const [distance, radius] = [distanceBetween(pointer, toScreen(item.at, viewport)), radiusOf(item)];
      // Within marks that overlap, it is the one whose middle the pointer is more nearly in.
      const miss = distance < radius ? distance / radius - 1 : distance - radius;
      return miss < reach ? { layer, item, miss } : [];
    });
  });
  const at = nearest(marks)?.item.at;
  if (at) return marks.find(({ item }) => distanceBetween(item.at, at) * viewport.k < SAME_PLACE);
  const links = fromTop("links").flatMap((layer) =>
    near(layer).flatMap((item) => {
      const whole = itemStrokes(scene, item, 0, viewport);
      const strokes = layer.layer.arrows ? whole.slice(0, 1).map(firstHalf) : whole;
      const miss = Math.min(...strokes.map((stroke) => distanceToStroke(pointer, stroke)));
      return miss < reach ? { layer, item, miss } : [];
    }),
  );
  const least = nearest(links)?.miss ?? 0;
  return links.find(({ miss }) => miss < least + SAME_PLACE);
}

function nearest<T extends { miss: number }>(hits: T[]): T | undefined {
  return hits.reduce<T | undefined>((best, hit) => (best && best.miss <= hit.miss ? best : hit), undefined);
}

/** A ray from within crosses an odd number of sides. */
function encloses(corners: Point[], [x, y]: Point): boolean {
  const crossed = corners.filter(([x1, y1], index) => {
    const [x2, y2] = corners.at(index - 1) ?? [x1, y1];
    return y1 > y !== y2 > y && x < x1 + ((x2 - x1) * (y - y1)) / (y2 - y1);
  });
  return crossed.length % 2 === 1;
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
