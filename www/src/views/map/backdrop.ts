// The user's own outlines, such as roads or districts, under the network.
import type { Backdrop } from "../../engine/core-types.ts";
import type { Ground } from "./scene.ts";
import { type Point, project, WORLD_WIDTH } from "./world.ts";

/** Lines are measured from `origin`, since a canvas keeps too few digits for a street on a globe. */
export interface PlacedBackdrop {
  origin: Point;
  lines: Point[][];
}

export function placeBackdrop(
  { frame, bounds, isDiagram }: Ground,
  { lines }: Backdrop,
): PlacedBackdrop | undefined {
  if (!bounds || isDiagram) return undefined;
  const origin: Point = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
  const place = (line: Point[]) => {
    const points = line.map(([x, y]): Point => (frame.type === "globe" ? project(x, y) : [x, -y]));
    // Each line is drawn on the copy of the world that the plan is on.
    const turns = frame.type === "globe" ? Math.round((origin[0] - (points[0]?.[0] ?? 0)) / WORLD_WIDTH) : 0;
    return points.map(([x, y]): Point => [x + turns * WORLD_WIDTH - origin[0], y - origin[1]]);
  };
  return { origin, lines: lines.map(place) };
}
