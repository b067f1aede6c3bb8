// The two directions of a link, as arrows that meet in its middle.
import type { Colour } from "../../styles/palette.ts";
import type { Shape, Stroke } from "./drawing.ts";
import type { Point } from "./world.ts";

/** In pixels, between the tips of the two arrows. */
const GAP = 2;

/** From the start of a link to its middle. */
export function firstHalf({ from, to, width }: Stroke): Stroke {
  return { from, to: [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2], width };
}

/** `halves` end at the middles of their links. One that is too short for a head goes without. */
export function arrowShapes(halves: Stroke[], colour: Colour): Shape[] {
  const [strokes, polygons]: [Stroke[], Point[][]] = [[], []];
  for (const { from, to, width } of halves) {
    const [length, head] = [Math.hypot(to[0] - from[0], to[1] - from[1]), 3 + 1.1 * width];
    const at = (back: number, aside = 0): Point => {
      const [x, y] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
      return [to[0] - back * x - aside * y, to[1] - back * y + aside * x];
    };
    const hasHead = length > 2 * head + GAP;
    strokes.push({ from, to: hasHead ? at(GAP + head) : to, width });
    if (hasHead) polygons.push([at(GAP), at(GAP + head, 0.62 * head), at(GAP + head, -0.62 * head)]);
  }
  return [
    { type: "strokes", strokes, colour, opacity: 1 },
    { type: "polygons", polygons, colour, opacity: 1 },
  ];
}
