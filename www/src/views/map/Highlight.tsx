import { rollup } from "d3-array";
import { useMemo } from "preact/hooks";
import type { Description, Part } from "../../engine/core-types.ts";
import type { Selection, Tables } from "../../store/document.ts";
import { pathOf, routeOfDemand } from "../../store/locks.ts";
import { endRows, rowsNamed, rowsOf, tableFor, tableNamed } from "../../store/rows.ts";
import type { Tool } from "../../store/view-state.ts";
import { useStore } from "../hooks.ts";
import { itemStrokes, touches } from "./compose.ts";
import type { Item, Scene } from "./scene.ts";
import { type Point, toScreen, type Viewport, visibleBox } from "./world.ts";

/** More rings than this would bury the map. */
const MAX_RINGED = 300;
/** More than these, as in a town's whole network, are one thin path. */
const MAX_LINES = 1_000;

/** A padlock, a bar and a cross. */
const BADGES: Record<string, string> = {
  "locked-in": "M-2.5 0h5v3h-5zM-1.8 0v-1.8a1.8 1.8 0 0 1 3.6 0V0",
  "locked-out": "M-3.5 0h7",
  failed: "m-3-3 6 6m0-6-6 6",
};

export interface Where {
  scene: Scene;
  viewport: Viewport;
}

/** The selection, locks, and what makes the plan infeasible. They lie over the canvas, so that selecting repaints nothing. */
export function Highlights(where: Where) {
  const store = useStore();
  const [selection, tool] = [store.selection.value, store.viewState.tool.value];
  const { at_fault: blamed = [], overloads = [] } = store.currentOutcome.value ?? {};
  const [tables, description, result] = [
    store.tables.value,
    store.description.value,
    store.design.value?.tables,
  ];
  const [overlay, marks] = [store.viewState.overlay.value, store.marking.marked.value];
  const serving = store.viewState.servingPath.value;
  const withPaths = (rows: Selection[]) =>
    rows.flatMap((row) => linksOf(row, tables, description, result) ?? row);
  const allLocks = store.locks.value;
  const locks = useMemo(() => allLocks.slice(0, MAX_RINGED), [allLocks]);
  const groups: Record<string, Selection[]> = {
    "locked-in": useMemo(() => locks.filter(({ state }) => state === "in"), [locks]),
    "locked-out": useMemo(() => locks.filter(({ state }) => state === "out"), [locks]),
    failed: useMemo(
      () => (overlay?.kind === "failure" ? rowsNamed(tables, overlay.failure.down) : []),
      [overlay],
    ),
    // Overloads have a layer of their own, which this would hide.
    "at-fault": useMemo(() => {
      const drawn = new Set(overloads.map(({ table, row }) => `${table} ${row}`));
      return blamed.flatMap(({ table, row }) =>
        table && row && !drawn.has(`${table} ${row}`) ? [{ table, row: row - 1 }] : [],
      );
    }, [store.currentOutcome.value]),
    serving: useMemo(() => rowsNamed(tables, serving ?? {}), [serving, tables]),
    selected: useMemo(
      () => (!selection ? [] : tool?.kind === "path" ? [selection] : withPaths([selection])),
      [selection, tables, result, tool],
    ),
    marked: useMemo(
      () => withPaths([...rowsNamed(tables, marks ?? {}), ...heldBy(tool, description)]),
      [marks, tool, tables],
    ),
  };
  return Object.entries(groups).map(
    ([kind, rows]) =>
      rows.length > 0 && (
        <Highlight key={kind} kind={kind} rows={rows} tables={tables} description={description} {...where} />
      ),
  );
}

/** The links that a ring or a circuit runs over. */
export function linksOf(
  { table, row }: Selection,
  tables: Tables,
  description: Description,
  result: Tables | undefined,
): Selection[] | undefined {
  const spec = tableNamed(description, table);
  const own = rowsOf(tables, table)[row];
  const path = spec
    ? (routeOfDemand(own, spec, description.results, description, result)?.links ??
      pathOf(own, spec, description, result))
    : [];
  return path.length > 0
    ? rowsNamed(tables, { [tableFor(description, "links")?.name ?? ""]: path })
    : undefined;
}

function heldBy(tool: Tool | undefined, description: Description): Selection[] {
  const rows = (part: Part, indexes: number[]) =>
    indexes.map((row) => ({ table: tableFor(description, part)?.name ?? "", row }));
  if (tool?.kind === "path") return rows("links", tool.links);
  return tool?.kind === "link" && tool.from !== undefined ? rows("nodes", [tool.from]) : [];
}

interface HighlightProps extends Where {
  kind: string;
  rows: Selection[];
  tables: Tables;
  description: Description;
}

export function Highlight({ kind, rows, tables, description, scene, viewport }: HighlightProps) {
  const [links, undrawn] = useMemo(() => {
    // A link that stands for a place, such as an office's homing, is not what a lock or a mark is on.
    const linksAt = drawnLinks(scene, rows);
    const drawn = rows.map((row) =>
      kind !== "selected" && scene.ground.points[row.table] ? [] : linksAt(row),
    );
    const others = rows.filter((_, index) => drawn[index]?.length === 0);
    // A link that lies under a ring has no item of its own, but is a link all the same.
    const isLink = ({ table }: Selection) => table === tableFor(description, "links")?.name;
    const between = (chosen: Selection[]) =>
      chosen.flatMap((row) => betweenEnds(scene, row, tables, description));
    return [
      [...drawn.flat(), ...between(others.filter(isLink))],
      between(others.filter((row) => !isLink(row))),
    ];
  }, [scene, rows, tables]);
  const lines = (items: Item[]) => {
    const box = visibleBox(viewport);
    const shown = scene.ground.isTown ? items.filter((item) => touches(item, box)) : items;
    const strokes = shown.flatMap((item) => itemStrokes(scene, item, 0, viewport));
    if (strokes.length <= MAX_LINES)
      return strokes.map(({ from, to }, index) => (
        <line key={index} x1={from[0]} y1={from[1]} x2={to[0]} y2={to[1]} />
      ));
    const whole = ([x, y]: Point) => `${Math.round(x)} ${Math.round(y)}`;
    return <path class="many" d={strokes.map(({ from, to }) => `M${whole(from)}L${whole(to)}`).join("")} />;
  };
  const points = rows
    .map(({ table, row }) => scene.ground.points[table]?.[row])
    .filter((point) => point != null);
  if (kind in BADGES) {
    const strokes = [...links, ...undrawn].flatMap(
      (item) => itemStrokes(scene, item, 0, viewport)[Math.floor((item.via?.length ?? 0) / 2)] ?? [],
    );
    const middles = strokes.map(({ from, to }): Point => [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]);
    const corners = points.map((point) => toScreen(point, viewport)).map(([x, y]): Point => [x - 9, y - 9]);
    return <Badges kind={kind} at={[...middles, ...corners]} />;
  }
  return (
    <svg class={`map-highlight ${kind}`} aria-hidden="true">
      <g class="undrawn">{lines(undrawn)}</g>
      <g>{lines(links)}</g>
      <Rings points={points} radius={12} viewport={viewport} />
    </svg>
  );
}

function Badges({ kind, at }: { kind: string; at: Point[] }) {
  return (
    <svg class={`map-highlight ${kind}`} aria-hidden="true">
      {at.map(([x, y], index) => (
        <g key={index} transform={`translate(${x} ${y})`}>
          <circle r={7.5} />
          <path d={BADGES[kind]} />
        </g>
      ))}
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
  const isInSight = ([x, y]: Point) =>
    x > -radius && y > -radius && x < viewport.width + radius && y < viewport.height + radius;
  const all = points.map((point) => toScreen(point, viewport));
  const centres = (all.length > MAX_RINGED ? all.filter(isInSight) : all).slice(0, MAX_RINGED);
  return (
    <g>
      {centres.map(([x, y], index) => (
        <circle key={index} cx={x} cy={y} r={radius} />
      ))}
    </g>
  );
}

/** Finds those of all the rows in one pass. In a town, the layers of one link lie on each other. */
function drawnLinks({ layers, ground }: Scene, rows: Selection[]): (row: Selection) => Item[] {
  const found = rollup(
    rows,
    (): Item[] => [],
    ({ table }) => table,
    ({ row }) => row,
  );
  for (const { layer, items } of layers.filter(({ layer }) => layer.shape.type === "links")) {
    const ofTable = found.get(layer.items.table);
    if (ofTable) for (const item of items) ofTable.get(item.row)?.push(item);
  }
  return ({ table, row }) =>
    found
      .get(table)
      ?.get(row)
      ?.slice(0, ground.isTown ? 1 : undefined) ?? [];
}

/** For a row that no layer draws, such as a demand. */
function betweenEnds(
  { ground }: Scene,
  { table, row }: Selection,
  tables: Tables,
  description: Description,
): Item[] {
  const nodes = tableFor(description, "nodes")?.name ?? "";
  const ends = endRows(rowsOf(tables, table)[row], rowsOf(tables, nodes));
  const [at, to] = ends.map((end) => ground.points[nodes]?.[end]);
  const via = ground.bends[table]?.[row];
  return at && to ? [{ row, at, to, via, lane: 0, colour: undefined, value: undefined, size: 0 }] : [];
}
