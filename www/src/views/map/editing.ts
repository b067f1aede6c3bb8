// What a click on the map does with each tool.
import { geoDistance } from "d3-geo";
import type { Selection } from "../../store/document.ts";
import { setCell } from "../../store/edits.ts";
import { columnFor, endIds, idOf, rowsOf, tableFor, tableNamed } from "../../store/rows.ts";
import { addLink, addPlace, type Position, type Terrain } from "../../store/sketch.ts";
import { moveWithLink } from "../../store/settling.ts";
import type { Tool } from "../../store/view-state.ts";
import type { Store } from "../../store/store.ts";
import type { Layer } from "../../engine/core-types.ts";

/** Undefined while the map shows an earlier version of the plan. */
export function terrainOf(store: Store): Terrain | undefined {
  const inspected = store.inspected.value;
  if (!inspected || inspected.document.numbering !== store.document.value?.numbering) return undefined;
  const { places } = inspected;
  const distance =
    places.frame.type === "globe"
      ? geoDistance
      : (a: Position, b: Position) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  return { description: store.description.value, places, distance };
}

/** Whether a click with this tool can mean an item of this layer. */
export function isTarget(store: Store, tool: Tool | undefined, { items, shape }: Layer): boolean {
  const spec = tableNamed(store.description.value, items.table);
  const isLineOfPlace = shape.type === "links" && columnFor(spec, "position") !== undefined;
  switch (tool?.kind) {
    case undefined:
      return !store.marking.marked.value || (columnFor(spec, "lock") !== undefined && !isLineOfPlace);
    case "place":
    case "settle":
      return false;
    case "link":
      return spec?.part === "nodes" && !isLineOfPlace;
    case "path":
      return spec?.part === "links";
  }
}

export function click(store: Store, hit: Selection | undefined, position: Position): void {
  const [tool, terrain] = [store.viewState.tool.value, terrainOf(store)];
  if (!tool) select(store, hit);
  else if (!terrain) return;
  else if (tool.kind === "place") place(store, terrain, tool.table, position);
  else if (tool.kind === "settle") settle(store, terrain, tool, position);
  else if (!hit) return;
  else if (tool.kind === "link") join(store, terrain, tool.from, hit.row);
  else extendPath(store, tool, hit.row);
}

/** While today's design is drawn, it takes the mark away. A line that stands for a place does not take the place with it. */
export function deleteSelection(store: Store, selection: Selection, isByLine: boolean): void {
  if (store.marking.marked.value) {
    if (store.marking.isMarked(selection)) store.marking.toggle(selection);
  } else if (isByLine) {
    const id = store.selectedName.value?.id ?? "";
    const text = `That line is part of the design, and no row of the plan. To delete ${id} itself, click its mark.`;
    store.notice.value = { tone: "info", passing: true, text };
  } else {
    store.deleteRows(selection.table, [selection.row]);
  }
}

export function instructionFor(store: Store, tool: Tool): string {
  const description = store.description.value;
  switch (tool.kind) {
    case "place":
      return `Click where the new row of ${tableNamed(description, tool.table)?.label ?? ""} stands.`;
    case "settle":
      return `Click where the ${tool.name} stands.`;
    case "link":
      return tool.from === undefined ? "Click one end of the new link." : "Click its other end.";
    case "path":
      return `Click the next link from ${pathEnds(store, tool).at} towards ${pathEnds(store, tool).goal}.`;
  }
}

function place(store: Store, terrain: Terrain, table: string, position: Position): void {
  const [spec, selection] = [tableNamed(terrain.description, table), store.selection.value];
  if (!spec) return;
  store.edit(addPlace(terrain, spec, position, selection?.table === table ? selection.row : undefined));
  finishWith(store, table);
}

function settle(store: Store, terrain: Terrain, { table, row }: Selection, position: Position): void {
  store.viewState.tool.value = undefined;
  store.edit(moveWithLink(terrain, { table, row }, position));
}

function join(store: Store, terrain: Terrain, from: number | undefined, to: number): void {
  const links = tableFor(terrain.description, "links");
  if (from === undefined || from === to || !links) {
    store.viewState.tool.value = { kind: "link", from: from === to ? undefined : to };
  } else {
    store.edit(addLink(terrain, links, [from, to]));
    finishWith(store, links.name);
  }
}

/** The new row is selected, so that its copied values are in sight. */
function finishWith(store: Store, table: string): void {
  store.viewState.tool.value = undefined;
  store.viewState.table.value = `plan ${table}`;
  store.selection.value = { table, row: rowsOf(store.tables.value, table).length - 1 };
}

/** What is marked is selected too, so that the rings over a link can be marked from its card. */
function select(store: Store, hit: Selection | undefined): void {
  if (hit) store.marking.toggle(hit);
  store.selection.value = hit;
}

type PathTool = Extract<Tool, { kind: "path" }>;

function pathEnds(
  store: Store,
  { of, links }: PathTool,
): { at: string; goal: string; ids: string[]; isWhole: boolean } {
  const tables = store.tables.value;
  const endsOf = (table: string, row: number) => endIds(rowsOf(tables, table)[row]);
  const table = tableFor(store.description.value, "links")?.name ?? "";
  const [start = "", goal = ""] = endsOf(of.table, of.row);
  const visited = [start];
  for (const [from = "", to = ""] of links.map((link) => endsOf(table, link))) {
    const next = from === visited.at(-1) ? to : to === visited.at(-1) ? from : undefined;
    if (next !== undefined && !visited.includes(next)) visited.push(next);
  }
  const ids = links.map((link) => idOf(rowsOf(tables, table)[link]));
  return { at: visited.at(-1) ?? start, goal, ids, isWhole: visited.length === links.length + 1 };
}

/** A click on the last link takes it back, and one on a link that does not lead on does nothing. */
function extendPath(store: Store, tool: PathTool, link: number): void {
  const extended = {
    ...tool,
    links: tool.links.at(-1) === link ? tool.links.slice(0, -1) : [...tool.links, link],
  };
  const { at, goal, ids, isWhole } = pathEnds(store, extended);
  const description = store.description.value;
  const field = columnFor(tableNamed(description, tool.of.table), "pin");
  if (!isWhole || !field) return;
  store.viewState.tool.value = at === goal ? undefined : extended;
  if (at === goal) store.edit(setCell(description, tool.of.table, tool.of.row, field, ids));
}
