// The row of the open plan that a line of a comparison is about.
import type { Change, Description, InputChange, Places, TableSpec } from "../engine/core-types.ts";
import type { Selection, Tables } from "./document.ts";
import { linksColumn, pathOf } from "./locks.ts";
import { columnFor, endRows, indexOfId, rowName, rowsOf, tableFor, tableNamed } from "./rows.ts";
import type { Store } from "./store.ts";

interface Setting {
  description: Description;
  tables: Tables;
  places: Places;
}

export function rowOfInput(store: Store, { table, row }: InputChange): Selection | undefined {
  const spec = tableNamed(store.description.value, table);
  const index = spec
    ? rowsOf(store.tables.value, spec.name).findIndex((other) => rowName(other, spec) === row)
    : -1;
  return spec && index >= 0 ? { table: spec.name, row: index } : undefined;
}

/** A change's name starts with the id of its row, unless it spells out a loop. Its points tell namesakes apart. */
export function rowOfChange(store: Store, { name, before, after }: Change): Selection | undefined {
  const places = store.inspected.value?.places;
  if (!places) return undefined;
  const setting = { description: store.description.value, tables: store.tables.value, places };
  const points = (after ?? before)?.points.map(String) ?? [];
  const isDecided = (spec: TableSpec) =>
    Number((columnFor(spec, "lock") ?? columnFor(spec, "pin")) !== undefined);
  const specs = setting.description.tables.toSorted((a, b) => isDecided(b) - isDecided(a));
  const withId = (id: string) =>
    specs.flatMap((spec) => {
      const row = indexOfId(rowsOf(setting.tables, spec.name), id);
      return row === undefined ? [] : { table: spec.name, row };
    });
  const liesThere = (row: Selection) => {
    const own = pointsOf(row, setting);
    return own.length > 0 && own.every((point) => points.includes(point));
  };
  if (points.length === 0) return withId(name)[0];
  const isLoop = points.length > 2 && points[0] === points.at(-1);
  const starts = [...name.matchAll(/[\s:,]|$/g)].map(({ index }) => name.slice(0, index)).reverse();
  const named = withId(name).find(liesThere);
  return (
    named ?? (isLoop ? loopThrough(points, setting) : undefined) ?? starts.flatMap(withId).find(liesThere)
  );
}

function loopThrough(points: string[], setting: Setting): Selection | undefined {
  const { description, tables } = setting;
  const keyOf = (stops: string[]) => stops.sort().join(" ");
  const wanted = keyOf(points.slice(1).map((point, index) => keyOf([point, points[index] ?? ""])));
  for (const spec of description.tables.filter((each) => linksColumn(each, description)?.required)) {
    const row = rowsOf(tables, spec.name).findIndex(
      (_, index) => keyOf(stretchesOf({ table: spec.name, row: index }, setting).map(keyOf)) === wanted,
    );
    if (row >= 0) return { table: spec.name, row };
  }
  return undefined;
}

function pointsOf(selection: Selection, setting: Setting): string[] {
  const own = setting.places.tables[selection.table]?.[selection.row];
  return own ? [String(own)] : stretchesOf(selection, setting).flat();
}

/** The points at its own ends, or else at those of each link that it lists. */
function stretchesOf({ table, row }: Selection, { description, tables, places }: Setting): string[][] {
  const [nodes = "", links = ""] = [
    tableFor(description, "nodes")?.name,
    tableFor(description, "links")?.name,
  ];
  const [spec, cells] = [tableNamed(description, table), rowsOf(tables, table)[row]];
  const listed =
    spec && linksColumn(spec, description)?.required ? pathOf(cells, spec, description, undefined) : [];
  const rows = listed.map((id) => rowsOf(tables, links)[indexOfId(rowsOf(tables, links), id) ?? -1]);
  return (rows.length > 0 ? rows : [cells]).map((link) =>
    endRows(link, rowsOf(tables, nodes)).map((end) => String(places.tables[nodes]?.[end])),
  );
}
