// Moves a node that hangs on the network by one link, such as the exchange that an import placed.
import type { Row, Selection } from "./document.ts";
import { type Edit, withRows } from "./edits.ts";
import { cellOf, endRows, idOf, rowsOf, tableFor } from "./rows.ts";
import { movePlace, type Position, type Terrain } from "./sketch.ts";

/** Its link then leads to the nearest node that is like its old end, and joined to that. */
export function moveWithLink(terrain: Terrain, node: Selection, position: Position): Edit {
  const move = movePlace(terrain, node, position);
  return {
    ...move,
    apply(plan) {
      const spec = tableFor(terrain.description, "nodes");
      const table = tableFor(terrain.description, "links")?.name ?? "";
      const [nodes, links] = [rowsOf(plan.tables, node.table), rowsOf(plan.tables, table)];
      const ends = links.map((link) => endRows(link, nodes));
      const own = ends.findIndex(([from]) => from === node.row);
      const [link, old] = [links[own], ends[own]?.[1]];
      if (!link || old === undefined) return move.apply(plan);

      const kinds = spec?.columns.filter(({ kind }) => kind.type === "choice") ?? [];
      const isAlike = (row: Row | undefined) =>
        kinds.every(({ name, role }) => role !== null || cellOf(row, name) === cellOf(nodes[old], name));
      let [nearest, least] = [old, Infinity];
      for (const row of joinedTo(old, ends)) {
        const point = terrain.places.tables[node.table]?.[row];
        const distance = point && isAlike(nodes[row]) ? terrain.distance(point, position) : Infinity;
        if (distance < least && row !== node.row) [nearest, least] = [row, distance];
      }
      const [from, to] = [idOf(nodes[node.row]), idOf(nodes[nearest])];
      const id = idOf(link) === `${from} - ${idOf(nodes[old])}` ? `${from} - ${to}` : idOf(link);
      return withRows(move.apply(plan), table, links.with(own, { ...link, id, to }));
    },
  };
}

function joinedTo(start: number, ends: number[][]): Set<number> {
  const neighbours: number[][] = [];
  for (const [from = -1, to = -1] of ends.filter((pair) => !pair.includes(-1))) {
    (neighbours[from] ??= []).push(to);
    (neighbours[to] ??= []).push(from);
  }
  // A set's loop also visits what is added during it.
  const reached = new Set([start]);
  for (const row of reached) for (const next of neighbours[row] ?? []) reached.add(next);
  return reached;
}
