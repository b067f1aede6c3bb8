import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Layer, RowAt } from "../../engine/core-types.ts";
import type { Selection } from "../../store/document.ts";
import type { Units } from "../../views/format.ts";
import { usePalette } from "../../views/hooks.ts";
import { ZoomButtons } from "../../views/map/Controls.tsx";
import type { Where } from "../../views/map/Highlight.tsx";
import { Legend } from "../../views/map/Legend.tsx";
import { MapCanvas } from "../../views/map/MapCanvas.tsx";
import { Credit } from "../../views/map/MapView.tsx";
import type { Subject } from "../../views/map/overlay.ts";
import { PeriodSlider } from "../../views/map/PeriodSlider.tsx";
import { type Hit, pick, pointerReach, pointIn } from "../../views/map/picking.ts";
import { pathSegments, periodsOf } from "../../views/map/scene.ts";
import { Tooltip } from "../../views/map/Tooltip.tsx";
import { namer, useDraw, useScene } from "../../views/map/use-scene.ts";
import { steer, useViewport } from "../../views/map/use-viewport.ts";
import { type Point, toScreen } from "../../views/map/world.ts";

interface LessonMapProps {
  subject: Subject;
  units: Units;
  /** The layers that the pointer can mean. */
  isTarget: (layer: Layer) => boolean;
  onPick?: (row: Selection) => void;
  /** Otherwise it stays at the last period. */
  hasSlider?: boolean;
  /** What lies over the canvas. */
  children?: (where: Where) => ComponentChildren;
}

/** A map that is given all that it shows, and leaves the page's scrolling alone. */
export function LessonMap({ subject, units, isTarget, onPick, hasSlider, children }: LessonMapProps) {
  const [surface, palette] = [useRef<HTMLDivElement>(null), usePalette()];
  const [hidden, setHidden] = useState<ReadonlySet<string>>(new Set());
  const [hover, setHover] = useState<{ hit: Hit; at: Point } | undefined>(undefined);
  const [periodIndex, setPeriodIndex] = useState(Infinity);
  const periods = periodsOf(subject.view.layers);
  const period = periods[Math.min(periodIndex, periods.length - 1)];
  const { scene, layers = [] } = useScene(subject, period, hidden) ?? {};
  const camera = useViewport(surface, subject.ground, { inScrollingPage: true });
  const viewport = subject.ground.bounds && camera.viewport;
  const draw = useDraw(subject, scene, viewport, { lengthUnit: units.length });
  const hitAt = (event: MouseEvent) => {
    const [at, targets] = [
      pointIn(surface.current, event),
      scene?.layers.filter(({ layer }) => isTarget(layer)),
    ];
    const hit =
      targets && viewport && pick({ ground: subject.ground, layers: targets }, viewport, at, pointerReach());
    return hit && { hit, at };
  };
  const rowOf = ({ layer, item }: Hit) => ({ table: layer.layer.items.table, row: item.row });
  return (
    <div class="map">
      <div
        ref={surface}
        class={hover && onPick ? "map-surface pointing" : "map-surface"}
        role="application"
        aria-label="Map. Arrow keys pan, and plus and minus zoom."
        tabIndex={0}
        onKeyDown={(event) => steer(camera, event)}
        onPointerMove={(event) => setHover(event.buttons === 0 ? hitAt(event) : undefined)}
        onPointerLeave={() => setHover(undefined)}
        onClick={(event) => {
          const clicked = hitAt(event);
          if (clicked) onPick?.(rowOf(clicked.hit));
        }}
      >
        {viewport && draw && <MapCanvas viewport={viewport} draw={draw} palette={palette} />}
        {viewport && scene && children?.({ scene, viewport })}
      </div>
      {hover && viewport && (
        <Tooltip
          {...hover}
          viewport={viewport}
          units={units}
          name={namer(subject)(rowOf(hover.hit).table, hover.hit.item.row)}
        />
      )}
      {subject.ground.bounds ? (
        <>
          <Legend layers={layers} isTown={subject.ground.isTown} hidden={hidden} onChange={setHidden} />
          <div class="map-controls">
            <ZoomButtons camera={camera} />
          </div>
          {hasSlider && periods.length > 1 && (
            <PeriodSlider periods={periods} period={period} onChange={setPeriodIndex} />
          )}
          <Credit ground={subject.ground} viewport={viewport} />
        </>
      ) : (
        <p class="map-empty">No row has a position, so there is nothing to draw.</p>
      )}
    </div>
  );
}

/** A ring for each spot of one row, and a line for each of several. */
export function Spots({
  kind,
  spots,
  scene: { ground },
  viewport,
}: Where & { kind: string; spots: RowAt[][] }) {
  const placed = spots.map((rows) =>
    rows.flatMap(({ table, index }) => [ground.points[table]?.[index]].filter((at) => at != null)),
  );
  const rings = placed.flatMap(([only, next]) => (only && !next ? [toScreen(only, viewport)] : []));
  const lines = placed
    .flatMap((points) => pathSegments(ground.frame, points))
    .map((ends) => `M${ends.map((end) => toScreen(end, viewport).join()).join("L")}`);
  return (
    <svg class={`map-highlight ${kind}`} aria-hidden="true">
      {lines.length > 0 && <path d={lines.join("")} />}
      {rings.map(([x, y], index) => (
        <circle key={index} cx={x} cy={y} r={12} />
      ))}
    </svg>
  );
}
