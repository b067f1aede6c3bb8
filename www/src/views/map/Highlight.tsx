import { useMemo } from "preact/hooks";
import type { Selection } from "../../store/document.ts";
import { itemStrokes, toScreen } from "./compose.ts";
import type { Scene } from "./scene.ts";
import type { Viewport } from "./world.ts";

interface HighlightProps {
  scene: Scene;
  viewport: Viewport;
  selection: Selection;
}

/** Lies over the canvas, so that selecting repaints nothing. */
export function Highlight({ scene, viewport, selection: { table, row } }: HighlightProps) {
  const links = useMemo(
    () =>
      scene.layers
        .filter(({ layer }) => layer.items.table === table && layer.shape.type === "links")
        .flatMap(({ items }) => items.filter((item) => item.row === row)),
    [scene, table, row],
  );
  const point = scene.ground.points[table]?.[row];
  const centre = point ? toScreen(point, viewport) : undefined;
  return (
    <svg class="map-highlight" aria-hidden="true">
      {links
        .flatMap((item) => itemStrokes(scene, item, 0, viewport))
        .map(({ from, to }, index) => (
          <line key={index} x1={from[0]} y1={from[1]} x2={to[0]} y2={to[1]} />
        ))}
      {centre && <circle cx={centre[0]} cy={centre[1]} r="12" />}
    </svg>
  );
}
