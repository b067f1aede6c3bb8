// A step of a planner's trace as layers of the map, over the bare plan.
import { group } from "d3-array";
import type { Layer, LayerStyle, RowAt, TraceStep, View } from "../../engine/core-types.ts";
import { lastPeriod } from "../../views/map/scene.ts";
import type { Replay, Thing } from "../player/replay.ts";

const PLAN_LABEL = "The plan";
/** The width of a line that has no amount, as a share of the widest. */
const PLAIN_WIDTH = 0.3;
/** Enough to tell an unused link from a border. */
const UNUSED_WIDTH = 0.12;

export function stepView(
  bare: View,
  looks: LayerStyle[],
  things: Thing[],
  step: TraceStep,
  replay: Replay,
): View {
  const drawn = looks.flatMap((look) => {
    const own = look.hidden ? [] : things.filter(({ kind }) => kind === look.kind);
    const largest = replay.largest.get(look.kind) ?? 1;
    const lines = lineLayers(look, own, largest);
    // Among lines, a thing with one place is a line of no length.
    return lines.length > 0 ? lines : pointLayers(look, own, largest);
  });
  const layers = [...background(bare), ...namesOf(step), ...drawn];
  const ofType = (type: string) => layers.filter(({ shape }) => shape.type === type);
  return { charts: [], layers: ["discs", "links", "points"].flatMap(ofType) };
}

function background({ layers }: View): Layer[] {
  const last = lastPeriod(layers);
  return layers
    .filter(({ shape, period }) => shape.type !== "discs" && (period ?? last) === last)
    .map((layer) => ({
      ...layer,
      label: PLAN_LABEL,
      tone: "faint",
      groups: null,
      period: null,
      sizes: layer.shape.type === "links" ? shares(layer.items.rows.map(() => UNUSED_WIDTH)) : layer.sizes,
    }));
}

/** The places that the sentence may speak of are named, whatever is drawn there. */
function namesOf({ focus }: TraceStep): Layer[] {
  return [...group(focus.flat(), ({ table }) => table)].map(([table, rows]) => ({
    ...plainLayer(PLAN_LABEL, table, rows),
    tone: "faint",
    shape: { type: "points", mark: "dot" },
    named: true,
  }));
}

function pointLayers(look: LayerStyle, things: Thing[], largest: number): Layer[] {
  const points = things.flatMap(({ place: [at, next], amount }) => (at && !next ? [{ ...at, amount }] : []));
  return [...group(points, ({ table }) => table)].flatMap(([table, rows]): Layer[] => {
    const layer = { ...plainLayer(look.kind, table, rows), tone: look.tone };
    const marks: Layer = {
      ...layer,
      shape: { type: "points", mark: look.mark },
      sizes: look.unit && shares(rows.map(({ amount }) => amount / largest)),
      named: look.mark !== "dot",
    };
    return look.radius === null
      ? [marks]
      : [{ ...layer, shape: { type: "discs", radius: look.radius } }, marks];
  });
}

function lineLayers(look: LayerStyle, things: Thing[], largest: number): Layer[] {
  const stretches = things.flatMap(({ place, amount, rank }) =>
    place.slice(1).map((to, index) => ({ from: place[index] ?? to, to, amount, rank })),
  );
  const areLoops = things.some(({ place }) => place.length > 2 && place[0]?.index === place.at(-1)?.index);
  return [...group(stretches, ({ from, to }) => `${from.table} ${to.table}`).values()].map((own) => {
    const ends = (end: "from" | "to") => ({
      table: own[0]?.[end].table ?? "",
      rows: own.map((one) => one[end].index),
    });
    return {
      ...plainLayer(look.kind, "", []),
      tone: look.tone,
      shape: { type: "links", from: ends("from"), to: ends("to") },
      items: ends("from"),
      sizes: shares(
        own.map(({ amount }) => (look.arrows ? amount : look.unit ? amount / largest : PLAIN_WIDTH)),
      ),
      ...(look.arrows && { arrows: true }),
      // Loops overlap too much to be told apart by anything but colour.
      groups: areLoops ? own.map(({ rank }) => rank) : null,
    };
  });
}

function plainLayer(label: string, table: string, rows: RowAt[]): Omit<Layer, "tone" | "shape"> {
  const items = { table, rows: rows.map(({ index }) => index) };
  return { label, items, sizes: null, groups: null, named: false, period: null };
}

function shares(values: number[]): Layer["sizes"] {
  return { label: "", unit: { quantity: "plain", suffix: "" }, values };
}
