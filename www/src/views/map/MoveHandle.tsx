import { useEffect, useState } from "preact/hooks";
import { movePlace } from "../../store/sketch.ts";
import { useStore } from "../hooks.ts";
import { terrainOf } from "./editing.ts";
import type { Ground } from "./scene.ts";
import { ARROWS, type Camera } from "./use-viewport.ts";
import { fromScreen, type Point, toScreen, type Viewport } from "./world.ts";

/** In pixels. A shorter drag is a click. */
const MIN_DRAG = 4;
const KEY_STEP = 8;

/** Only the selected place can be dragged, so that panning the map never moves one. */
export function MoveHandle({
  ground,
  viewport,
  camera,
  onTap,
}: {
  ground: Ground;
  viewport: Viewport;
  camera: Camera;
  /** The handle may cover a neighbour, so a click goes on to the map. */
  onTap: (event: MouseEvent) => void;
}) {
  const store = useStore();
  const selection = store.selection.value;
  const point = selection && ground.points[selection.table]?.[selection.row];
  const [grip, setGrip] = useState<Point | undefined>(undefined);
  const [[dx, dy], setShift] = useState<Point>([0, 0]);
  // The handle stays where it was let go until the map has caught up.
  useEffect(() => setShift([0, 0]), [point]);
  if (!selection || !point || store.viewState.tool.value || store.marking.marked.value) return null;

  const [x, y] = toScreen(point, viewport);
  const drop = () => {
    const terrain = terrainOf(store);
    setGrip(undefined);
    if (!terrain || Math.hypot(dx, dy) < MIN_DRAG) {
      setShift([0, 0]);
      return;
    }
    camera.hold();
    store.edit(movePlace(terrain, selection, ground.fromWorld(fromScreen([x + dx, y + dy], viewport))));
  };
  return (
    <button
      type="button"
      class="move-handle"
      style={{ left: `${x + dx}px`, top: `${y + dy}px` }}
      title="Drag to move it"
      aria-label={`Move ${store.selectedName.value?.id ?? "it"}, with the arrow keys`}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        setGrip([event.clientX, event.clientY]);
      }}
      onPointerMove={(event) => grip && setShift([event.clientX - grip[0], event.clientY - grip[1]])}
      onPointerUp={(event) => {
        drop();
        if (grip && Math.hypot(dx, dy) < MIN_DRAG) onTap(event);
      }}
      onPointerCancel={() => {
        setGrip(undefined);
        setShift([0, 0]);
      }}
      onKeyDown={(event) => {
        const step = ARROWS[event.key];
        if (!step) return;
        event.preventDefault();
        setShift([dx + KEY_STEP * step[0], dy + KEY_STEP * step[1]]);
      }}
      onKeyUp={({ key }) => key in ARROWS && drop()}
    />
  );
}
