import { useCallback, useEffect, useMemo, useRef, useState } from "preact/hooks";
import { setBackdrop } from "../../store/edits.ts";
import { rowName, rowsOf } from "../../store/rows.ts";
import { FilePicker } from "../FilePicker.tsx";
import { fileName, saveFile } from "../files.ts";
import { formatNumber } from "../format.ts";
import { usePalette, useStore, useUnits, useWorkbench } from "../hooks.ts";
import { Icon, IconButton } from "../Icon.tsx";
import { placeBackdrop } from "./backdrop.ts";
import { Basemap } from "./basemap.ts";
import { compose } from "./compose.ts";
import { Highlights, LaidOut } from "./Highlight.tsx";
import { Legend } from "./Legend.tsx";
import { MapCanvas } from "./MapCanvas.tsx";
import { PeriodSlider } from "./PeriodSlider.tsx";
import { type Hit, pick } from "./picking.ts";
import { buildScene, inPeriod, placeGround } from "./scene.ts";
import { toSvg } from "./svg.ts";
import type { PackedTile } from "./tiles.ts";
import { type Camera, useViewport } from "./use-viewport.ts";
import type { Point, Viewport } from "./world.ts";

const ZOOM_STEP = 1.6;
const PAN_STEP = 60;

export function MapView() {
  const { store, assets } = useWorkbench();
  const [units, palette] = [useUnits(), usePalette()];
  const [inspected, report, description] = [
    store.inspected.value,
    store.shownReport.value,
    store.description.value,
  ];
  const surface = useRef<HTMLDivElement>(null);
  const [hidden, setHidden] = useState<ReadonlySet<string>>(new Set());
  const [hover, setHover] = useState<{ hit: Hit; at: Point } | undefined>(undefined);

  const ground = useMemo(() => inspected && placeGround(inspected.places), [inspected]);
  const [periodIndex, setPeriodIndex] = useState(0);
  const periods = [...new Set(report?.view.layers.flatMap((layer) => layer.period ?? []))];
  const period = periods[Math.min(periodIndex, periods.length - 1)];
  const whole = useMemo(
    () => ground && report && inPeriod(buildScene(ground, report.view), period),
    [ground, report, period],
  );
  const scene = useMemo(
    () => whole && { ...whole, layers: whole.layers.filter(({ layer }) => !hidden.has(layer.label)) },
    [whole, hidden],
  );
  const camera = useViewport(surface, ground);
  const viewport = ground?.bounds && camera.viewport;

  const basemap = useMemo(
    () => new Basemap(async (path) => (await (await assets.fetch(path)).json()) as PackedTile),
    [assets],
  );
  const [arrivals, setArrivals] = useState(0);
  const onGlobe = ground?.frame.type === "globe";
  useEffect(() => {
    if (!viewport || !onGlobe) return;
    void basemap.load(viewport).then((arrived) => {
      if (arrived) setArrivals((count) => count + 1);
    });
  }, [basemap, viewport, onGlobe]);

  const nameOf = useCallback(
    (table: string, row: number) => {
      const tables = inspected?.document.kind === "plan" ? inspected.document.plan.tables : undefined;
      return rowName(
        rowsOf(tables, table)[row],
        description.tables.find(({ name }) => name === table),
      );
    },
    [inspected, description],
  );
  const outlines = store.plan.value?.backdrop;
  const backdrop = useMemo(() => ground && outlines && placeBackdrop(ground, outlines), [ground, outlines]);
  const draw = useMemo(
    () =>
      scene &&
      ((view: Viewport) =>
        compose(scene, view, onGlobe ? basemap.loadedFor(view) : [], {
          nameOf,
          lengthUnit: units.length,
          backdrop,
        })),
    [scene, nameOf, units.length, arrivals, backdrop],
  );

  const pickAt = (event: MouseEvent) => {
    const box = surface.current?.getBoundingClientRect();
    const at: Point = [event.clientX - (box?.left ?? 0), event.clientY - (box?.top ?? 0)];
    const hit = scene && viewport && pick(scene, viewport, at);
    return hit && { hit, at };
  };
  useEffect(() => setHover(undefined), [viewport, scene]);

  // While an edit has problems the map shows an earlier version, whose rows may be numbered otherwise.
  const inStep = inspected?.document.numbering === store.document.value?.numbering;
  const showsStaleDesign = store.isStale.value && report === store.solution.value?.report;
  return (
    <section class={showsStaleDesign ? "map outdated" : "map"} aria-label="Map">
      <div
        ref={surface}
        class={hover ? "map-surface pointing" : "map-surface"}
        role="application"
        aria-label="Map. Arrow keys pan, plus and minus zoom."
        tabIndex={0}
        onKeyDown={(event) => steer(camera, event)}
        onPointerMove={(event) => setHover(event.buttons === 0 ? pickAt(event) : undefined)}
        onPointerLeave={() => setHover(undefined)}
        onClick={(event) => {
          const hit = inStep ? pickAt(event)?.hit : undefined;
          store.selection.value = hit && { table: hit.layer.layer.items.table, row: hit.item.row };
        }}
      >
        {viewport && draw && <MapCanvas viewport={viewport} draw={draw} palette={palette} />}
        {viewport && scene && <LaidOut scene={scene} viewport={viewport} />}
        {viewport && scene && inStep && <Highlights scene={scene} viewport={viewport} />}
      </div>
      {hover && viewport && (
        <Tooltip
          {...hover}
          viewport={viewport}
          name={nameOf(hover.hit.layer.layer.items.table, hover.hit.item.row)}
        />
      )}
      {viewport && whole && draw ? (
        <>
          <Legend
            layers={whole.layers.map(({ layer }) => layer)}
            hidden={hidden}
            onToggle={(label) =>
              setHidden(
                new Set(
                  hidden.has(label) ? [...hidden].filter((other) => other !== label) : [...hidden, label],
                ),
              )
            }
          />
          <Controls
            camera={camera}
            onSave={() =>
              saveFile(
                fileName(store.plan.value?.title ?? "", "-map.svg"),
                toSvg(draw(viewport), palette),
                "image/svg+xml",
              )
            }
          />
          {periods.length > 1 && <PeriodSlider periods={periods} period={period} onChange={setPeriodIndex} />}
          <p class="map-credit">
            {whole.ground.unplaced > 0 && `${formatNumber(whole.ground.unplaced)} without a position. `}
            {whole.ground.laidOut.length > 0 &&
              (whole.ground.isDiagram
                ? "A diagram: no row has a position. "
                : `${formatNumber(whole.ground.laidOut.length)} in dotted rings have no position, and are only laid out. `)}
            {onGlobe && "Natural Earth · GeoNames"}
          </p>
        </>
      ) : (
        <p class="map-empty">
          {ground &&
            !ground.bounds &&
            "No row has a position, so there is nothing to draw. The plan can still be solved."}
          {!ground &&
            store.problems.value.length > 0 &&
            "The map appears once the plan's problems are mended."}
        </p>
      )}
    </section>
  );
}

function Controls({ camera, onSave }: { camera: Camera; onSave: () => void }) {
  const store = useStore();
  const backdrop = store.plan.value?.backdrop;
  return (
    <div class="map-controls">
      <IconButton icon="plus" label="Zoom in" onClick={() => camera.zoomBy(ZOOM_STEP)} />
      <IconButton icon="minus" label="Zoom out" onClick={() => camera.zoomBy(1 / ZOOM_STEP)} />
      <IconButton icon="fit" label="Fit the plan" onClick={() => camera.fit()} />
      {backdrop ? (
        <IconButton
          icon="layers"
          label={`Remove the backdrop ${backdrop.name}`}
          onClick={() => store.edit(setBackdrop(undefined))}
        />
      ) : (
        <FilePicker
          label="Add a backdrop"
          class="icon-button"
          only=".geojson,.json,.kml,.kmz"
          onPick={([file]) => {
            if (file) void store.intake.importAsBackdrop(file);
          }}
        >
          <Icon name="layers" />
        </FilePicker>
      )}
      <IconButton icon="save" label="Save the map as SVG" onClick={onSave} />
    </div>
  );
}

function Tooltip({
  hit,
  at: [x, y],
  name,
  viewport,
}: {
  hit: Hit;
  at: Point;
  name: string;
  viewport: Viewport;
}) {
  const units = useUnits();
  const { label, sizes } = hit.layer.layer;
  // It opens towards the middle, where there is room.
  const across = x > viewport.width / 2 ? { right: `${viewport.width - x + 12}px` } : { left: `${x + 12}px` };
  const down = y > viewport.height / 2 ? { bottom: `${viewport.height - y + 8}px` } : { top: `${y + 8}px` };
  return (
    <div class="map-tooltip" role="tooltip" style={{ ...across, ...down }}>
      <strong>{name}</strong>
      <span>{label}</span>
      {sizes && hit.item.value !== undefined && (
        <span>
          {sizes.label}: {units.format(hit.item.value, sizes.unit)}
        </span>
      )}
    </div>
  );
}

function steer(camera: Camera, event: KeyboardEvent): void {
  const pans: Record<string, Point> = {
    ArrowLeft: [1, 0],
    ArrowRight: [-1, 0],
    ArrowUp: [0, 1],
    ArrowDown: [0, -1],
  };
  const zooms: Record<string, number> = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP };
  const [pan, factor] = [pans[event.key], zooms[event.key]];
  if (event.ctrlKey || event.metaKey || (!pan && !factor)) return;
  event.preventDefault();
  if (pan) camera.panBy(pan[0] * PAN_STEP, pan[1] * PAN_STEP);
  if (factor) camera.zoomBy(factor);
}
