import { useEffect, useRef, useState } from "preact/hooks";
import type { Selection } from "../../store/document.ts";
import { formatNumber } from "../format.ts";
import { usePalette, useStore, useUnits, useWorkbench } from "../hooks.ts";
import { showsWorld } from "./basemap.ts";
import { Controls } from "./Controls.tsx";
import { click, deleteSelection, isTarget } from "./editing.ts";
import { Highlights, LaidOut } from "./Highlight.tsx";
import { Instruction } from "./Instruction.tsx";
import { Legend } from "./Legend.tsx";
import { MapCanvas } from "./MapCanvas.tsx";
import { isLineOfPlace, rowAt } from "./meaning.ts";
import { MoveHandle } from "./MoveHandle.tsx";
import { PeriodSlider } from "./PeriodSlider.tsx";
import { type Hit, pick, pointerReach, pointIn, REACH } from "./picking.ts";
import { mapPicture } from "./picture.ts";
import { type Ground, periodsOf } from "./scene.ts";
import { Tooltip } from "./Tooltip.tsx";
import { useClicks } from "./use-clicks.ts";
import { namer, useDraw, useScene, useSubject } from "./use-scene.ts";
import { steer, useViewport } from "./use-viewport.ts";
import { fromScreen, type Point, toScreen, type Viewport } from "./world.ts";

const PROJECTED_TEXT = 1.35;

export function MapView() {
  const [store, palette, subject] = [useStore(), usePalette(), useSubject()];
  const surface = useRef<HTMLDivElement>(null);
  const [hidden, setHidden] = useState<ReadonlySet<string>>(new Set());
  const [hover, setHover] = useState<{ hit: Hit; at: Point } | undefined>(undefined);
  const [periodIndex, setPeriodIndex] = useState<number | undefined>(undefined);
  const periods = periodsOf(subject?.view.layers ?? []);
  // A map of loads opens at its last period, the worst failure, which is what the objective measures.
  const opening = subject?.view.layers.some(({ arrows }) => arrows) ? Infinity : 0;
  const period = periods[Math.min(periodIndex ?? opening, periods.length - 1)];
  const { scene, layers = [] } = useScene(subject, period, hidden) ?? {};
  const camera = useViewport(surface, subject?.ground, { inScrollingPage: useWorkbench().isGuest });
  const viewport = subject?.ground.bounds && camera.viewport;
  const units = useUnits();
  const draw = useDraw(subject, scene, viewport, {
    lengthUnit: units.length,
    outlines: store.plan.value?.backdrop,
    textScale: store.viewState.projecting.value ? PROJECTED_TEXT : 1,
  });
  const tool = store.viewState.tool.value;
  const isAiming = tool !== undefined || store.marking.marked.value !== undefined;
  const pickedByLine = useRef<Selection | undefined>(undefined);
  useEffect(() => setHover(undefined), [viewport, scene]);

  const pointOf = (event: MouseEvent) => pointIn(surface.current, event);
  const pickAt = (at: Point, reach: number) =>
    scene &&
    viewport &&
    pick(
      { ...scene, layers: scene.layers.filter(({ layer }) => isTarget(store, tool, layer)) },
      viewport,
      at,
      reach,
    );
  const enqueue = useClicks(
    subject?.inStep && viewport
      ? ({ at, reach }) => {
          const hit = pickAt(toScreen(at, viewport), reach);
          const row = hit && rowAt(store, subject, hit);
          pickedByLine.current = row && isLineOfPlace(subject, hit, row) ? row : undefined;
          click(store, row, subject.ground.fromWorld(at));
        }
      : undefined,
  );
  const clickAt = (at: Point, reach: number) => {
    if (viewport) enqueue({ at: fromScreen(at, viewport), reach });
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.ctrlKey || event.metaKey) return;
    if (event.key === "Enter" && viewport) clickAt([viewport.width / 2, viewport.height / 2], REACH.keyboard);
    else steer(camera, event);
  };
  // After a drag or a zoom, the focus is on a handle or a button.
  const onDeleteKey = ({ key, ctrlKey, metaKey }: KeyboardEvent) => {
    const selection = store.selection.value;
    if (!["Delete", "Backspace"].includes(key) || ctrlKey || metaKey || !selection) return;
    surface.current?.focus({ preventScroll: true });
    deleteSelection(store, selection, selection === pickedByLine.current);
  };
  const nameAt = (hit: Hit) => {
    if (!subject) return "";
    const own = namer(subject)(hit.layer.layer.items.table, hit.item.row);
    const row = subject.changes ? undefined : rowAt(store, subject, hit);
    return row && row.table !== hit.layer.layer.items.table
      ? `${own}, over ${namer(subject)(row.table, row.row)}`
      : own;
  };

  const isOutdated =
    store.isStale.value && !store.solver.running && subject?.view === store.solution.value?.report?.view;
  return (
    <section class={isOutdated ? "map outdated" : "map"} aria-label="Map" onKeyDown={onDeleteKey}>
      <div
        ref={surface}
        class={`map-surface ${hover ? "pointing" : isAiming ? "aiming" : ""}`}
        role="application"
        aria-label="Map. Arrow keys pan, plus and minus zoom, Enter clicks at the centre, and Delete deletes the selection."
        tabIndex={0}
        onKeyDown={onKeyDown}
        onPointerMove={(event) => {
          const hit = event.buttons === 0 ? pickAt(pointOf(event), REACH.pointer) : undefined;
          setHover(hit && { hit, at: pointOf(event) });
        }}
        onPointerLeave={() => setHover(undefined)}
        onClick={(event) => clickAt(pointOf(event), pointerReach())}
      >
        {viewport && draw && <MapCanvas viewport={viewport} draw={draw} palette={palette} />}
        {viewport && scene && <LaidOut scene={scene} viewport={viewport} />}
        {viewport && scene && subject.inStep && <Highlights scene={scene} viewport={viewport} />}
      </div>
      {hover && viewport && <Tooltip {...hover} units={units} viewport={viewport} name={nameAt(hover.hit)} />}
      {viewport && scene && draw ? (
        <>
          {subject.inStep && (
            <MoveHandle
              ground={subject.ground}
              viewport={viewport}
              camera={camera}
              onTap={(event) => clickAt(pointOf(event), pointerReach())}
            />
          )}
          <Legend layers={layers} isTown={subject.ground.isTown} hidden={hidden} onChange={setHidden} />
          <Controls
            camera={camera}
            toSvg={() => mapPicture(draw(viewport), scene, palette, period)}
            onTool={() => surface.current?.focus()}
          />
          {periods.length > 1 && !isAiming && (
            <PeriodSlider periods={periods} period={period} onChange={setPeriodIndex} />
          )}
          {isAiming && <Instruction />}
          <Credit ground={subject.ground} viewport={viewport} />
        </>
      ) : (
        <p class="map-empty">
          {subject &&
            !subject.ground.bounds &&
            "No row has a position, so there is nothing to draw. The plan can still be solved."}
          {!subject &&
            store.problems.value.length > 0 &&
            "The map appears once the plan's problems are mended."}
        </p>
      )}
    </section>
  );
}

export function Credit({ ground, viewport }: { ground: Ground; viewport: Viewport | undefined }) {
  const { unplaced, laidOut, isDiagram, credit } = ground;
  const sources = [credit, viewport && showsWorld(ground, viewport) && "Natural Earth · GeoNames"];
  return (
    <p class="map-credit">
      {unplaced > 0 && `${formatNumber(unplaced)} without a position. `}
      {laidOut.length > 0 &&
        (isDiagram
          ? "A diagram: no row has a position. "
          : `${formatNumber(laidOut.length)} in dotted rings have no position, and are only laid out. `)}
      {sources.filter(Boolean).join(" · ")}
    </p>
  );
}
