// Paints a drawing on a canvas.
import { FONT, type Palette } from "../../styles/palette.ts";
import {
  batches,
  corners,
  type Drawing,
  HALO_WIDTH,
  type Label,
  type Marks,
  type Outline,
  POLYGON_EDGE,
  type Polygons,
  type Strokes,
} from "./drawing.ts";
import type { Point } from "./world.ts";

/** Below this radius a square cannot be told from a circle, and is many times faster to paint. */
const ROUND_FROM_RADIUS = 1.8;

/** A path of many lines is painted faster than each by itself, but a very long one slower again. */
const LINES_PER_PATH = 32;

type Context = CanvasRenderingContext2D;

const paths = new WeakMap<Point[][], Path2D>();

export function paint(canvas: HTMLCanvasElement, drawing: Drawing, palette: Palette): void {
  const context = canvas.getContext("2d", { alpha: false });
  if (!context) return;
  const [width, height] = [
    Math.round(drawing.width * devicePixelRatio),
    Math.round(drawing.height * devicePixelRatio),
  ];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.fillStyle = palette[drawing.background];
  context.fillRect(0, 0, drawing.width + 1, drawing.height + 1);
  context.lineJoin = context.lineCap = "round";
  for (const shape of drawing.shapes) {
    context.save();
    if (shape.type === "outline") paintOutline(context, shape, palette);
    else if (shape.type === "marks") paintMarks(context, shape, palette);
    else if (shape.type === "strokes") paintStrokes(context, shape, palette);
    else if (shape.type === "polygons") paintPolygons(context, shape, palette);
    else paintLabels(context, shape.labels, palette);
    context.restore();
  }
}

function trace(path: CanvasPath, points: Point[]): void {
  points.forEach(([x, y], index) => {
    if (index === 0) path.moveTo(x, y);
    else path.lineTo(x, y);
  });
}

function paintOutline(
  context: Context,
  { lines, scale, offset, colour, width }: Outline,
  palette: Palette,
): void {
  let path = paths.get(lines);
  if (!path) {
    path = new Path2D();
    for (const line of lines) trace(path, line);
    paths.set(lines, path);
  }
  context.transform(scale, 0, 0, scale, ...offset);
  context.fillStyle = context.strokeStyle = palette[colour];
  if (width === undefined) {
    context.fill(path, "evenodd");
  } else {
    context.lineWidth = width / scale;
    context.stroke(path);
  }
}

function paintMarks(context: Context, { mark, spots, colour, opacity, edge }: Marks, palette: Palette): void {
  context.fillStyle = palette[colour];
  context.strokeStyle = palette[edge?.colour ?? colour];
  context.lineWidth = edge?.width ?? 1;
  context.globalAlpha = opacity;
  for (const spot of spots) {
    if (spot.radius < ROUND_FROM_RADIUS) {
      const half = 0.9 * spot.radius;
      context.fillRect(spot.x - half, spot.y - half, 2 * half, 2 * half);
      continue;
    }
    const polygon = corners(mark, spot);
    context.beginPath();
    if (polygon) trace(context, polygon);
    else context.arc(spot.x, spot.y, spot.radius, 0, 2 * Math.PI);
    if (polygon) context.closePath();
    context.fill();
    if (edge) {
      context.globalAlpha = edge.opacity;
      context.stroke();
      context.globalAlpha = opacity;
    }
  }
}

function paintStrokes(context: Context, shape: Strokes, palette: Palette): void {
  context.strokeStyle = palette[shape.colour];
  context.globalAlpha = shape.opacity;
  for (const [width, strokes] of batches(shape)) {
    context.lineWidth = width;
    for (let first = 0; first < strokes.length; first += LINES_PER_PATH) {
      context.beginPath();
      for (const { from, to } of strokes.slice(first, first + LINES_PER_PATH)) {
        context.moveTo(from[0], from[1]);
        context.lineTo(to[0], to[1]);
      }
      context.stroke();
    }
  }
}

function paintPolygons(context: Context, { polygons, colour, opacity }: Polygons, palette: Palette): void {
  context.fillStyle = context.strokeStyle = palette[colour];
  context.lineWidth = POLYGON_EDGE;
  for (const polygon of polygons) {
    context.beginPath();
    trace(context, polygon);
    context.closePath();
    context.globalAlpha = opacity;
    context.fill();
    context.globalAlpha = 1;
    context.stroke();
  }
}

function paintLabels(context: Context, labels: Label[], palette: Palette): void {
  context.textBaseline = "middle";
  context.strokeStyle = palette.land;
  context.lineWidth = HALO_WIDTH;
  for (const { text, x, y, anchor = "start", angle = 0, size, strong, colour } of labels) {
    context.font = `${strong ? "600" : "400"} ${size}px ${FONT}`;
    context.textAlign = anchor === "middle" ? "center" : anchor;
    context.fillStyle = palette[colour];
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
  }
}
