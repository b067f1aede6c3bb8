import { useMemo } from "preact/hooks";
import type { Description, Plan } from "../../engine/core-types.ts";
import type { Selection } from "../../store/document.ts";
import { cellOf, cellText, indexOfId, rowsOf } from "../../store/rows.ts";
import { useStore } from "../hooks.ts";
import { itemStrokes, toScreen } from "./compose.ts";
import type { Item, Scene } from "./scene.ts";
import type { Point, Viewport } from "./world.ts";

/** More rings than this would bury the map. */
const MOST_RINGED = 300;

interface Where {
  scene: Scene;
  viewport: Viewport;
}

/** The selection, and what makes the plan infeasible. They lie over the canvas, so that selecting repaints nothing. */
export function Highlights(where: Where) {
  const store = useStore();
  const [selection, blamed] = [store.selection.value, store.currentOutcome.value?.at_fault];
  const selected = useMemo(() => (selection ? [selection] : []), [selection]);
  const atFault = useMemo(
    () => blamed?.flatMap(({ table, row }) => (table && row ? [{ table, row: row - 1 }] : [])) ?? [],
    [blamed],
  );
  return (
    <>
      {atFault.length > 0 && <Highlight kind="at-fault" rows={atFault} {...where} />}
      {selection && <Highlight kind="selected" rows={selected} {...where} />}
    </>
  );
}

function Highlight({ kind, rows, scene, viewport }: Where & { kind: string; rows: Selection[] }) {
  const store = useStore();
  const [plan, description] = [store.plan.value, store.description.value];
  const [links, undrawn] = useMemo(() => {
    const drawn = rows.map((row) => drawnLinks(scene, row));
    const others = rows.filter((_, index) => drawn[index]?.length === 0);
    return [drawn.flat(), others.flatMap((row) => betweenEnds(scene, row, plan, description))];
  }, [scene, rows, plan]);
  const lines = (items: Item[]) =>
    items
      .flatMap((item) => itemStrokes(scene, item, 0, viewport))
      .map(({ from, to }, index) => <line key={index} x1={from[0]} y1={from[1]} x2={to[0]} y2={to[1]} />);
  const points = rows
    .map(({ table, row }) => scene.ground.points[table]?.[row])
    .filter((point) => point != null);
  return (
    <svg class={`map-highlight ${kind}`} aria-hidden="true">
      <g class="undrawn">{lines(undrawn)}</g>
      <g>{lines(links)}</g>
      <Rings points={points} radius={12} viewport={viewport} />
    </svg>
  );
}

/** Among real positions, the ones that were made up. */
export function LaidOut({ scene: { ground }, viewport }: Where) {
  if (ground.isDiagram || ground.laidOut.length === 0) return null;
  return (
    <svg class="map-highlight laid-out" aria-hidden="true">
      <Rings points={ground.laidOut} radius={8} viewport={viewport} />
    </svg>
  );
}

function Rings({ points, radius, viewport }: { points: Point[]; radius: number; viewport: Viewport }) {
  const centres = points.slice(0, MOST_RINGED).map((point) => toScreen(point, viewport));
  return (
    <g>
      {centres.map(([x, y], index) => (
        <circle key={index} cx={x} cy={y} r={radius} />
      ))}
    </g>
  );
}

function drawnLinks(scene: Scene, { table, row }: Selection): Item[] {
  return scene.layers
    .filter(({ layer }) => layer.items.table === table && layer.shape.type === "links")
    .flatMap(({ items }) => items.filter((item) => item.row === row));
}

/** For a row that no layer draws, such as a demand. */
function betweenEnds(
  { ground }: Scene,
  { table, row }: Selection,
  plan: Plan | undefined,
  { tables }: Description,
): Item[] {
  const nodes = tables.find(({ part }) => part === "nodes")?.name ?? "";
  const [at, to] = ["from", "to"].map((end) => {
    const id = cellText(cellOf(rowsOf(plan?.tables, table)[row], end));
    return ground.points[nodes]?.[indexOfId(rowsOf(plan?.tables, nodes), id) ?? -1];
  });
  return at && to ? [{ row, at, to, lane: 0, group: undefined, value: undefined, size: 0 }] : [];
}
