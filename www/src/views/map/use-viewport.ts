// Pan and zoom, by pointer, wheel, touch and buttons.
import { select } from "d3-selection";
import { type D3ZoomEvent, zoom, zoomIdentity } from "d3-zoom";
import type { RefObject } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { useSize } from "../hooks.ts";
import type { Ground } from "./scene.ts";
import { fitViewport, type Point, type Viewport, WORLD_WIDTH } from "./world.ts";

/** Against the scale at which the plan just fits. */
const FURTHEST_IN = 2_000;
const FURTHEST_OUT_ON_A_PLANE = 0.1;
/** About 10 cm to a pixel. Further in, outlines overflow a canvas's coordinates. */
const LARGEST_GLOBE_SCALE = 6e7;

export const ZOOM_STEP = 1.6;
const PAN_STEP = 30;
export const ARROWS: Partial<Record<string, Point>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export interface Camera {
  /** Absent until there is something to show, and room to show it. */
  viewport: Viewport | undefined;
  fit(): void;
  /** Stays as it is, although the plan's extent changes. */
  hold(): void;
  zoomBy(factor: number): void;
  panBy(dx: number, dy: number): void;
}

/** The view follows the plan and the element's size until the user moves it. In a scrolling page, zooming takes Ctrl or two fingers. */
export function useViewport(
  element: RefObject<HTMLElement | null>,
  ground: Ground | undefined,
  { inScrollingPage = false } = {},
): Camera {
  const { width, height } = useSize(element);
  const [transform, setTransform] = useState<{ k: number; x: number; y: number } | undefined>(undefined);
  const moved = useRef(false);
  const behaviour = useMemo(
    () =>
      zoom<HTMLElement, unknown>()
        .clickDistance(4)
        .filter((event: MouseEvent | TouchEvent) => isGesture(event, inScrollingPage))
        .on("zoom", (event: D3ZoomEvent<HTMLElement, unknown>) => {
          moved.current = true;
          setTransform(event.transform);
        }),
    [],
  );
  const act = (action: (target: ReturnType<typeof select<HTMLElement, unknown>>) => void) => {
    if (element.current) action(select(element.current));
  };
  const fit = () => {
    const [top, side] = [roomFor("legend", element.current), roomFor("buttons", element.current)];
    if (!ground?.bounds || width <= 4 * side || height <= top) return;
    const { k, x, y } = fitViewport(ground.bounds, width - 2 * side, height - top);
    const onGlobe = ground.frame.type === "globe";
    const furthestOut = onGlobe ? Math.min(k, width / WORLD_WIDTH) : k * FURTHEST_OUT_ON_A_PLANE;
    behaviour.scaleExtent([furthestOut, onGlobe ? Math.max(k, LARGEST_GLOBE_SCALE) : k * FURTHEST_IN]);
    act((target) => behaviour.transform(target, zoomIdentity.translate(x + side, y + top).scale(k)));
    moved.current = false;
  };

  useLayoutEffect(() => act(behaviour), [behaviour]);
  useLayoutEffect(() => {
    if (!moved.current) fit();
  }, [ground?.bounds?.join(), width, height]);

  const viewport = useMemo(
    () =>
      transform && width > 0 && height > 0
        ? { k: transform.k, x: transform.x, y: transform.y, width, height }
        : undefined,
    [transform, width, height],
  );
  return {
    viewport,
    fit,
    hold: () => {
      moved.current = true;
    },
    zoomBy: (factor) => {
      act((target) => behaviour.scaleBy(target, factor));
    },
    panBy: (dx, dy) => {
      act((target) => behaviour.translateBy(target, dx / (transform?.k ?? 1), dy / (transform?.k ?? 1)));
    },
  };
}

/** In pixels. The styles know whether it lies over the map. */
function roomFor(what: "legend" | "buttons", element: HTMLElement | null): number {
  return (element && parseFloat(getComputedStyle(element).getPropertyValue(`--room-for-${what}`))) || 0;
}

function isGesture(event: MouseEvent | TouchEvent, inScrollingPage: boolean): boolean {
  if ("touches" in event) return !inScrollingPage || event.touches.length > 1;
  return event.type === "wheel" ? !inScrollingPage || event.ctrlKey : !event.ctrlKey && event.button === 0;
}

export function steer(camera: Camera, event: KeyboardEvent): void {
  const zooms: Partial<Record<string, number>> = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
  const [pan, factor] = [ARROWS[event.key], zooms[event.key]];
  if (pan ?? factor) event.preventDefault();
  if (pan) camera.panBy(-pan[0] * PAN_STEP, -pan[1] * PAN_STEP);
  if (factor) camera.zoomBy(factor);
}
