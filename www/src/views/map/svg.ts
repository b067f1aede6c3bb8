// Writes a drawing as an SVG file.
import { clipPolygon, clipPolyline } from "lineclip";
import { FONT, type Palette } from "../../styles/palette.ts";
import {
  batches,
  corners,
  type Drawing,
  HALO_WIDTH,
  type Marks,
  type Outline,
  POLYGON_EDGE,
  type Shape,
} from "./drawing.ts";
import type { Box, Point } from "./world.ts";

/** In pixels: what positions are rounded to, and the shortest step of a line. */
interface Detail {
  grain: number;
  step: number;
}

const FINE: Detail = { grain: 0.1, step: 1.5 };
/** For a picture that is shown at half its size. */
export const COARSE: Detail = { grain: 1, step: 3 };

type Attributes = Record<string, string | number | undefined>;

export function toSvg(
  { width, height, background, shapes }: Drawing,
  palette: Palette,
  detail = FINE,
): string {
  const frame: Box = [-2, -2, width + 2, height + 2];
  const body = [
    element("rect", { width, height, fill: palette[background] }),
    ...shapes.map((shape) => write(shape, frame, palette, detail)),
  ];
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    width,
    height,
    viewBox: `0 0 ${round(width)} ${round(height)}`,
    "stroke-linejoin": "round",
    "stroke-linecap": "round",
    "font-family": FONT,
  };
  return element("svg", attributes, `\n${body.filter(Boolean).join("\n")}\n`);
}

function write(shape: Shape, frame: Box, palette: Palette, detail: Detail): string {
  switch (shape.type) {
    case "outline":
      return writeOutline(shape, frame, palette, detail);
    case "marks":
      return writeMarks(shape, palette, detail);
    case "strokes": {
      const strokes = batches(shape).map(([width, own]) =>
        element("path", {
          d: own.map(({ from, to }) => path([from, to], detail)).join(""),
          "stroke-width": width,
        }),
      );
      return element(
        "g",
        { stroke: palette[shape.colour], "stroke-opacity": shape.opacity },
        strokes.join(""),
      );
    }
    case "polygons": {
      const [d, colour] = [
        shape.polygons.map((polygon) => `${path(polygon, { ...FINE, step: 0 })}Z`).join(""),
        palette[shape.colour],
      ];
      return element("path", {
        d,
        fill: colour,
        "fill-opacity": shape.opacity,
        stroke: colour,
        "stroke-width": POLYGON_EDGE,
      });
    }
    case "labels": {
      const texts = shape.labels.map(({ text, x, y, angle, anchor, size, strong, colour }) =>
        element(
          "text",
          {
            x,
            y,
            dy: "0.35em",
            transform: angle ? `rotate(${[(180 * angle) / Math.PI, x, y].map(round).join(" ")})` : undefined,
            "text-anchor": anchor,
            "font-size": size,
            "font-weight": strong ? 600 : undefined,
            fill: palette[colour],
          },
          escape(text),
        ),
      );
      return element(
        "g",
        { stroke: palette.land, "stroke-width": HALO_WIDTH, "paint-order": "stroke" },
        texts.join(""),
      );
    }
  }
}

function writeOutline(
  { lines, scale, offset, colour, width }: Outline,
  frame: Box,
  palette: Palette,
  detail: Detail,
): string {
  const onScreen = lines.map((line) =>
    line.map(([x, y]): Point => [x * scale + offset[0], y * scale + offset[1]]),
  );
  const clipped = onScreen.flatMap((line) =>
    width === undefined ? [clipPolygon(line, frame)] : clipPolyline(line, frame),
  );
  const d = clipped.map((line) => path(line, detail)).join("");
  const style =
    width === undefined
      ? { fill: palette[colour], "fill-rule": "evenodd" }
      : { fill: "none", stroke: palette[colour], "stroke-width": width };
  return d && element("path", { d, ...style });
}

function writeMarks({ mark, spots, colour, opacity, edge }: Marks, palette: Palette, detail: Detail): string {
  const snap = (value: number, grain = detail.grain) => grain * Math.round(value / grain);
  const marks = spots.map((spot) => {
    const polygon = corners(mark, spot);
    return polygon
      ? element("path", { d: `${path(polygon, FINE)}Z` })
      : element("circle", { cx: snap(spot.x), cy: snap(spot.y), r: snap(spot.radius, detail.grain / 4) });
  });
  const stroke = edge && {
    stroke: palette[edge.colour],
    "stroke-width": edge.width,
    "stroke-opacity": edge.opacity,
  };
  return element("g", { fill: palette[colour], "fill-opacity": opacity, ...stroke }, marks.join(""));
}

/** In steps from point to point, which is a third the size of whole coordinates. */
function path(points: Point[], { grain, step }: Detail): string {
  const steps: string[] = [];
  let [x, y] = [0, 0];
  for (const [index, point] of points.entries()) {
    const [dx, dy] = [Math.round(point[0] / grain) - x, Math.round(point[1] / grain) - y];
    if (index > 0 && index < points.length - 1 && grain * Math.hypot(dx, dy) < step) continue;
    steps.push(`${round(grain * dx)} ${round(grain * dy)}`);
    [x, y] = [x + dx, y + dy];
  }
  return steps.length < 2 ? "" : `M${steps.shift() ?? ""}l${steps.join(" ")}`;
}

function element(name: string, attributes: Attributes, content?: string): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${typeof value === "number" ? round(value) : escape(value)}"`,
  );
  return `<${name}${written.join("")}${content === undefined ? "/>" : `>${content}</${name}>`}`;
}

function round(value: number): string {
  return String(Math.round(value * 100) / 100);
}

/** Control characters are not allowed in XML at all. */
function escape(text: string): string {
  return text.replace(/\p{Cc}/gu, " ").replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}
