import { useLayoutEffect, useRef } from "preact/hooks";
import type { Palette } from "../../styles/palette.ts";
import { paint } from "./canvas.ts";
import type { Drawing, Shape } from "./drawing.ts";
import type { Viewport } from "./world.ts";

/** With more shapes in sight than this, a gesture moves the last picture, and it is painted anew at rest. */
const MAX_LIVE_SHAPES = 2_500;
const REST_MILLISECONDS = 90;

interface MapCanvasProps {
  viewport: Viewport;
  /** A new function means new content. */
  draw: (viewport: Viewport) => Drawing;
  palette: Palette;
}

export function MapCanvas({ viewport, draw, palette }: MapCanvasProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const painted = useRef<{ viewport: Viewport; heavy: boolean } | undefined>(undefined);

  useLayoutEffect(() => {
    const [element, last] = [canvas.current, painted.current];
    if (!element) return;
    const repaint = () => {
      const drawing = draw(viewport);
      paint(element, drawing, palette);
      Object.assign(element.style, {
        transform: "",
        width: `${viewport.width}px`,
        height: `${viewport.height}px`,
      });
      painted.current = { viewport, heavy: countShapes(drawing) > MAX_LIVE_SHAPES };
    };
    if (!last?.heavy || last.viewport === viewport) {
      const frame = requestAnimationFrame(repaint);
      return () => cancelAnimationFrame(frame);
    }
    const scale = viewport.k / last.viewport.k;
    const shift = [viewport.x - scale * last.viewport.x, viewport.y - scale * last.viewport.y];
    element.style.transform = `matrix(${[scale, 0, 0, scale, ...shift].join()})`;
    const timer = setTimeout(repaint, REST_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [viewport, draw, palette]);

  return <canvas ref={canvas} />;
}

function countShapes({ shapes }: Drawing): number {
  const partsOf = (shape: Shape) =>
    "spots" in shape
      ? shape.spots
      : "strokes" in shape
        ? shape.strokes
        : "polygons" in shape
          ? shape.polygons
          : [];
  return shapes.reduce((sum, shape) => sum + partsOf(shape).length, 0);
}
