// The row of the plan that something on the map stands for.
import { rowOfChange } from "../../store/changed-rows.ts";
import type { Selection } from "../../store/document.ts";
import { endRows, rowsOf, tableFor, tableNamed } from "../../store/rows.ts";
import type { Store } from "../../store/store.ts";
import { linksOf } from "./Highlight.tsx";
import type { Subject } from "./overlay.ts";
import type { Hit } from "./picking.ts";

/** A stretch of a ring or a circuit means the link beneath it, whose card leads on to them. */
export function rowAt(
  store: Store,
  subject: Subject,
  { layer: { layer }, item }: Hit,
): Selection | undefined {
  const { tables, description, ground, changes } = subject;
  const own = { table: layer.items.table, row: item.row };
  if (!tableNamed(description, own.table)) {
    const change = changes?.[item.row];
    return change && rowOfChange(store, change);
  }
  const nodes = tableFor(description, "nodes")?.name ?? "";
  const liesBeneath = ({ table, row }: Selection) =>
    endRows(rowsOf(tables, table)[row], rowsOf(tables, nodes)).every((end) =>
      [item.at, item.to].some((point) => point === ground.points[nodes]?.[end]),
    );
  return linksOf(own, tables, description, store.solution.value?.outcome?.tables)?.find(liesBeneath) ?? own;
}

/** A line of the design that has no row, such as an office's homing, stands for the place where it starts. */
export function isLineOfPlace({ ground }: Subject, { item }: Hit, { table }: Selection): boolean {
  return item.to !== undefined && table in ground.points;
}
