// A study's findings as layers, over a faded design.
import type {
  Change,
  Description,
  Failure,
  Layer,
  Mark,
  Overload,
  Tone,
  View,
} from "../../engine/core-types.ts";
import type { RowNames } from "../../engine/studies.ts";
import type { Tables } from "../../store/document.ts";
import { endRows, rowsNamed, rowsOf, tableFor } from "../../store/rows.ts";
import type { Overlay } from "../../store/view-state.ts";
import { type Ground, lastPeriod } from "./scene.ts";
import type { Point } from "./world.ts";

/** Stands for a table, whose rows are the points of changes. A dropped place may be in no table of the plan. */
const CHANGED_POINTS = "changed points";
/** More places than this are drawn as dots. */
const MAX_MARKED = 25;

/** They differ in shape and lightness as well as in hue. */
const LOOKS: Record<Change["action"], [label: string, tone: Tone, mark: Mark]> = {
  changed: ["Changed", "neutral", "circle"],
  dropped: ["Dropped", "attention", "diamond"],
  added: ["Added", "primary", "square"],
};

/** Where only paths move, no link is added or dropped. */
const MOVES = { changed: "Routes move on and off", dropped: "Routes move off", added: "Routes move on" };
const ACTIONS = Object.keys(LOOKS) as Change["action"][];

export interface Subject {
  ground: Ground;
  view: View;
  tables: Tables;
  description: Description;
  /** For each row of the table of changed points, the change that put it there. */
  changes?: Change[];
}

export function withOverlay(subject: Subject, overlay: Overlay | undefined): Subject {
  if (!overlay) return subject;
  const over =
    overlay.kind === "changes"
      ? changeLayers(subject, overlay.changes)
      : {
          subject,
          layers: failureLayers(subject, overlay.view ? { ...overlay.failure, relief: {} } : overlay.failure),
        };
  const own = overlay.kind === "failure" ? overlay.view?.layers : undefined;
  return { ...subject, ...over.subject, view: laidOver(own ?? faded(subject.view), over.layers) };
}

/** Where a plan's traffic does not fit. */
export function withOverloads(subject: Subject, overloads: Overload[] | undefined): Subject {
  const table = overloads?.[0]?.table;
  if (!overloads || !table) return subject;
  const nodes = tableFor(subject.description, "nodes")?.name ?? "";
  const rows = overloads.map(({ row }) => row - 1);
  const ends = rows.map((row) => endRows(rowsOf(subject.tables, table)[row], rowsOf(subject.tables, nodes)));
  const layer: Layer = {
    ...links("Overloaded", "attention", 1, { table, rows }, nodes, ends),
    sizes: {
      label: "Utilisation",
      unit: { quantity: "share", suffix: "" },
      values: overloads.map(({ utilisation }) => utilisation),
    },
  };
  return { ...subject, view: laidOver(faded(subject.view), [layer]) };
}

function laidOver(under: Layer[], over: Layer[]): View {
  const layers = [...under, ...over];
  const isPoints = ({ shape }: Layer) => shape.type === "points";
  return {
    charts: [],
    layers: [...layers.filter((layer) => !isPoints(layer)), ...layers.filter(isPoints)],
  };
}

/** The design of the last period, without its candidate links and its ranges. */
function faded({ layers }: View): Layer[] {
  const last = lastPeriod(layers);
  return layers
    .filter(
      ({ shape, tone, period, streets = false, arrows = false }) =>
        (period ?? last) === last &&
        (shape.type === "points" || (shape.type === "links" && (streets || arrows || tone !== "faint"))),
    )
    .map((layer) => ({
      ...layer,
      label: layer.streets ? layer.label : "The rest",
      tone: "faint",
      groups: null,
      period: null,
      sizes: layer.shape.type === "links" ? evenWidth(layer, 0.15) : layer.sizes,
    }));
}

/** A width, as a share of the widest. */
function evenWidth({ items }: Pick<Layer, "items">, share: number): Layer["sizes"] {
  return { label: "", unit: { quantity: "plain", suffix: "" }, values: items.rows.map(() => share) };
}

function points(label: string, tone: Tone, mark: Mark, table: string, rows: number[]): Layer {
  return {
    label,
    tone,
    shape: { type: "points", mark },
    items: { table, rows },
    sizes: null,
    groups: null,
    named: mark !== "dot",
    period: null,
  };
}

function links(
  label: string,
  tone: Tone,
  width: number,
  items: Layer["items"],
  nodes: string,
  ends: number[][],
): Layer {
  const [from, to] = [0, 1].map((end) => ({ table: nodes, rows: ends.map((pair) => pair[end] ?? -1) })) as [
    Layer["items"],
    Layer["items"],
  ];
  return {
    label,
    tone,
    shape: { type: "links", from, to },
    items,
    sizes: evenWidth({ items }, width),
    groups: null,
    named: false,
    period: null,
  };
}

function changeLayers({ ground, tables }: Subject, changes: Change[]) {
  const [placed, owners]: [Point[], Change[]] = [[], []];
  const place = (point: Point, change: Change) => {
    owners.push(change);
    return placed.push(ground.toWorld(point)) - 1;
  };
  const pieces = piecesOfAll(changes);
  const onlyPathsMove = changes.every(({ before, after }) => before?.amount === after?.amount);
  const layers = ACTIONS.flatMap((action) => {
    const [usual, tone, mark] = LOOKS[action];
    const label = onlyPathsMove ? MOVES[action] : usual;
    const drawn = pieces
      .filter((piece) => piece.action === action)
      .map(({ points, change }) => points.map((point) => place(point, change)));
    const lines = drawn.filter((piece) => piece.length === 2);
    const places = drawn.filter((piece) => piece.length === 1).flat();
    const lineItems = { table: CHANGED_POINTS, rows: lines.map(([first = 0]) => first) };
    return [
      links(label, tone, changes.length > MAX_MARKED ? 0.2 : 0.55, lineItems, CHANGED_POINTS, lines),
      points(label, tone, ground.isTown && places.length > MAX_MARKED ? "dot" : mark, CHANGED_POINTS, places),
    ];
  });
  return {
    layers,
    subject: {
      ground: { ...ground, points: { ...ground.points, [CHANGED_POINTS]: placed } },
      tables: { ...tables, [CHANGED_POINTS]: owners.map(({ name }) => ({ id: name })) },
      changes: owners,
    },
  };
}

/** A place, or a stretch between two. */
interface Piece {
  points: Point[];
  action: Change["action"];
  change: Change;
}

/** Each once, as its first kind of change has it. Where changes of that kind differ, it has changed. */
function piecesOfAll(changes: Change[]): Piece[] {
  const all = new Map<string, Piece>();
  for (const piece of changes.flatMap(piecesOf)) {
    const known = all.get(keyOf(piece.points));
    if (!known) all.set(keyOf(piece.points), piece);
    else if (known.change.kind === piece.change.kind && known.action !== piece.action)
      known.action = "changed";
  }
  return [...all.values()];
}

/** A path that moves is partly dropped and partly added. */
function piecesOf(change: Change): Piece[] {
  const { before, after } = change;
  const split = (line: Point[] = []) =>
    line.length === 1 ? [line] : line.slice(1).map((point, index) => [line[index] ?? point, point]);
  const [old, now] = [split(before?.points), split(after?.points)];
  const [oldKeys, newKeys] = [new Set(old.map(keyOf)), new Set(now.map(keyOf))];
  const pieces = (action: Piece["action"], lines: Point[][]) =>
    lines.map((points) => ({ points, action, change }));
  return [
    ...pieces(
      // A value that exists anyway, such as a metric, has no line before its change.
      !before && change.action === "changed" ? "changed" : "added",
      now.filter((piece) => !oldKeys.has(keyOf(piece))),
    ),
    ...pieces(
      "dropped",
      old.filter((piece) => !newKeys.has(keyOf(piece))),
    ),
    ...pieces(
      "changed",
      before?.amount === after?.amount ? [] : now.filter((piece) => oldKeys.has(keyOf(piece))),
    ),
  ];
}

function keyOf(piece: Point[]): string {
  return piece.map(String).sort().join(" ");
}

function failureLayers({ tables, description }: Subject, failure: Failure): Layer[] {
  const [nodes = "", linkTable] = [
    tableFor(description, "nodes")?.name,
    tableFor(description, "links")?.name,
  ];
  const layersOf = (label: string, tone: Tone, mark: Mark, width: number, named: RowNames) =>
    Object.keys(named).map((table) => {
      const rows = rowsNamed(tables, { [table]: named[table] }).map(({ row }) => row);
      if (table !== linkTable)
        return points(label, tone, rows.length > MAX_MARKED ? "dot" : mark, table, rows);
      const endsOf = (row: number) => endRows(rowsOf(tables, table)[row], rowsOf(tables, nodes));
      return links(label, tone, width, { table, rows }, nodes, rows.map(endsOf));
    });
  const ends = rowsNamed(tables, failure.between).map(({ row }) => row);
  return [
    links("Fails", "neutral", 1, { table: nodes, rows: ends.slice(0, 1) }, nodes, [ends]),
    ...layersOf("Takes over", "primary", "square", 0.5, failure.relief),
    ...layersOf("Loses some service", "attention", "circle", 0.5, failure.cut_off),
    ...layersOf("Fails", "neutral", "diamond", 1, failure.down),
  ];
}
