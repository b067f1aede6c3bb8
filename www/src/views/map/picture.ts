// A map as a picture that stands alone, with its legend under it.
import type { Layer } from "../../engine/core-types.ts";
import { AREA_COLOURS, type Colour, GROUP_COLOURS, type Palette } from "../../styles/palette.ts";
import type { Drawing, Label, Shape } from "./drawing.ts";
import type { Scene } from "./scene.ts";
import { toSvg } from "./svg.ts";
import { isBand, lineColour } from "./symbols.ts";

const LEGEND = { margin: 14, row: 20, swatch: 22, letter: 7, gap: 14 };
const CREDIT = "Outlines: Natural Earth. Places: GeoNames (CC BY 4.0).";

/** From the top down, and one for each label. */
export function legendOf(layers: Layer[]): Layer[] {
  return layers
    .toReversed()
    .filter(({ label }, index, all) => all.findIndex((other) => other.label === label) === index);
}

/** Three of the colours that a grouped layer is drawn in. */
export function groupSample(isTown: boolean): Colour[] {
  return (isTown ? AREA_COLOURS : GROUP_COLOURS).slice(0, 3);
}

/** `period` is the one that is drawn, for a picture that gets no caption. */
export function mapPicture(
  drawing: Drawing,
  { ground, layers }: Scene,
  palette: Palette,
  period?: string,
): string {
  const [shapes, labels]: [Shape[], Label[]] = [[], []];
  let [x, y] = [LEGEND.margin, drawing.height + LEGEND.row - 4];
  const advance = (text: string, indent: number, size: number) => {
    const width = indent + (LEGEND.letter * text.length * size) / 12;
    if (x > LEGEND.margin && x + width > drawing.width) [x, y] = [LEGEND.margin, y + LEGEND.row];
    labels.push({ text, x: x + indent, y, size, strong: false, colour: indent > 0 ? "text" : "muted" });
    const left = x;
    x += width + LEGEND.gap;
    return left;
  };
  if (period) advance(`${period}:`, 0, 12);
  for (const layer of legendOf(layers.map(({ layer }) => layer)))
    shapes.push(...swatch(layer, advance(layer.label, LEGEND.swatch, 12), y, ground.isTown));
  if (ground.credit) advance(ground.credit, 0, 9);
  if (drawing.background === "water") advance(CREDIT, 0, 9);

  const strip = y + LEGEND.row - 4 - drawing.height;
  const middle = drawing.height + strip / 2;
  const backing: Shape = {
    type: "strokes",
    strokes: [{ from: [0, middle], to: [drawing.width, middle], width: strip }],
    colour: "land",
    opacity: 1,
  };
  return toSvg(
    {
      ...drawing,
      height: drawing.height + strip,
      shapes: [...drawing.shapes, backing, ...shapes, { type: "labels", labels }],
    },
    palette,
  );
}

function swatch(layer: Layer, x: number, y: number, isTown: boolean): Shape[] {
  const { shape, tone, groups } = layer;
  if (shape.type === "links") {
    return (groups ? groupSample(isTown) : [lineColour(layer, isTown)]).map((colour, index, all): Shape => {
      const level = y + 4 * (index - (all.length - 1) / 2);
      return {
        type: "strokes",
        strokes: [{ from: [x, level], to: [x + 15, level], width: isBand(layer, isTown) ? 5 : 2.5 }],
        colour,
        opacity: 1,
      };
    });
  }
  const [mark, opacity] = shape.type === "points" ? [shape.mark, 1] : (["circle", 0.2] as const);
  const radius = groups ? 2.5 : mark === "dot" ? 3.5 : 5;
  return (groups ? groupSample(isTown) : [tone]).map((colour, index, all) => {
    const spots = [{ x: x + 8 + 2 * radius * (index - (all.length - 1) / 2), y, radius }];
    return { type: "marks", mark, spots, colour, opacity, edge: undefined };
  });
}
