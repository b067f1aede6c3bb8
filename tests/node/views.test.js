// The page's own arithmetic.
import assert from "node:assert/strict";
import { test } from "node:test";
import { packagedEngine } from "../../scripts/package.ts";
import { plainField } from "../../www/src/store/document.ts";
import { addLink } from "../../www/src/store/sketch.ts";
import { LIGHT } from "../../www/src/styles/palette.ts";
import { cellLabel } from "../../www/src/views/CellValue.tsx";
import { toFileJson } from "../../www/src/views/files.ts";
import { editText, formatTick, parseText } from "../../www/src/views/format.ts";
import { arrange } from "../../www/src/views/grid/arrange.ts";
import { columnsOf } from "../../www/src/views/grid/columns.ts";
import { compose, itemStrokes } from "../../www/src/views/map/compose.ts";
import { pick } from "../../www/src/views/map/picking.ts";
import { mapPicture } from "../../www/src/views/map/picture.ts";
import { buildScene, placeGround } from "../../www/src/views/map/scene.ts";
import { fitViewport } from "../../www/src/views/map/world.ts";
import { VALLEY } from "../plans.js";

await packagedEngine().load();

const BARE = { laid_out: {}, shapes: {}, outlines: {}, names: {}, credit: "" };
const number = { ...plainField("n", "N"), kind: { type: "number" } };
const share = { ...number, unit: { quantity: "share", suffix: "" } };

test("a new link scales what follows length in the other links, and copies the rest", () => {
  const points = [0, 1, 3, 6, 12].map((x) => [x, 0]);
  const nodes = points.map((_, index) => ({ id: `N${index}` }));
  const trunks = [1, 2, 3].map((delay, from) => ({
    id: `T${from}`,
    from: `N${from}`,
    to: `N${from + 1}`,
    delay,
    rank: [5, 9, 4][from],
  }));
  const columns = ["delay", "rank"].map((name) => ({ ...number, name }));
  const terrain = {
    description: { tables: [{ name: "nodes", part: "nodes" }] },
    places: { tables: { nodes: points } },
    distance: (a, b) => Math.abs(a[0] - b[0]),
  };
  const { tables } = addLink(terrain, { name: "trunks", columns }, [0, 4]).apply({
    tables: { nodes, trunks },
  });
  assert.deepEqual([tables.trunks[3].delay, tables.trunks[3].rank], [12, 4]);
});

test("typed text becomes a number only where it can mean one thing", () => {
  const typed = ["1,234.5", "1e3", " -2 ", "", "1,5", "0,125", "0x10", "Infinity"].map((text) =>
    parseText(text, number),
  );
  assert.deepEqual(typed, [1234.5, 1000, -2, null, "1,5", "0,125", "0x10", "Infinity"]);
  assert.deepEqual(parseText("1, 2.5 3", { ...number, list: true }), [1, 2.5, 3]);
  assert.deepEqual(parseText("1,200, 900", { ...number, list: true }), [1200, 900]);
  assert.equal(parseText("007", plainField("id", "Id")), "007");
});

test("shares and lists of ids come back as they were shown", () => {
  assert.deepEqual(
    [editText(0.07, share), parseText("7", share), parseText("7 %", share)],
    ["7", 0.07, 0.07],
  );
  const ids = { ...plainField("covers", "Covers"), list: true };
  assert.deepEqual(parseText(editText(["Paris, TX", "Rome"], ids), ids), ["Paris, TX", "Rome"]);
});

test("a result's column has even sums, lists that can be told apart, and no unit that repeats its heading", () => {
  const cost = { ...number, name: "cost", label: "Cost", unit: { quantity: "money", suffix: "" } };
  const rate = { ...number, label: "Gbit/s", unit: { quantity: "capacity", suffix: "" } };
  const units = { name: ({ quantity }) => (quantity === "money" ? "$" : "Gbit/s") };
  const shown = (largest) =>
    columnsOf({ columns: [cost, rate] }, [{ cost: largest, n: 1 }], units, false, [], []);
  assert.deepEqual(
    shown(1).map(({ unit }) => unit),
    ["$", ""],
  );
  assert.deepEqual(
    [900, 19297].map((largest) => cellLabel(835.94, shown(largest)[0].field, false)),
    ["835.94", "836"],
  );
  assert.equal(cellLabel([760, 990, 1260], number, false), "760; 990; 1,260");
});

test("axis labels differ from each other", () => {
  const ticks = [1_290_000, 1_295_000, 1_300_000];
  assert.deepEqual(ticks.map(formatTick), ["1.29M", "1.295M", "1.3M"]);
});

test("a saved file has a row on each line, and reads back the same", () => {
  const plan = { ...VALLEY, tables: { ...VALLEY.tables, distances: [] } };
  assert.deepEqual(JSON.parse(toFileJson(plan)), plan);
  assert.match(toFileJson(plan), /^ +\{"id":"Middle","x":0,"y":5\},$/m);
});

test("a network across the Pacific is drawn the short way", () => {
  const { bounds } = placeGround({
    frame: { type: "globe", radius: 1 },
    ...BARE,
    tables: { nodes: [[151, -34], [-122, 38], null] },
  });
  const degrees = ((bounds[2] - bounds[0]) * 180) / Math.PI;
  assert.ok(degrees > 87 && degrees < 90, String(degrees));
});

test("links that share a shape run side by side, each unbroken", () => {
  const shapes = { edges: [[[5, 5]]] };
  const nodes = [
    [0, 0],
    [10, 0],
  ];
  const ground = placeGround({ frame: { type: "plane" }, ...BARE, shapes, tables: { nodes } });
  const [from, to] = [0, 1].map((row) => ({ table: "nodes", rows: [row] }));
  const layer = { shape: { type: "links", from, to }, items: { table: "edges", rows: [0] }, period: null };
  const scene = buildScene(ground, { layers: [layer, layer] });
  const courses = scene.layers.map(({ items }) =>
    itemStrokes(scene, items[0], 1, { k: 1, x: 0, y: 0 }).flatMap(({ from, to }) => [...from, ...to]),
  );
  assert.deepEqual(courses, [
    [0, -2.5, 5, -7.5, 5, -7.5, 10, -2.5],
    [0, 2.5, 5, -2.5, 5, -2.5, 10, 2.5],
  ]);
});

test("the scale bar is true at the plan's latitude", () => {
  const ground = placeGround({
    frame: { type: "globe", radius: 6371 },
    ...BARE,
    tables: {
      nodes: [
        [10, 60],
        [11, 60],
      ],
    },
  });
  const viewport = fitViewport(ground.bounds, 800, 600);
  const { shapes } = compose(buildScene(ground, { layers: [] }), viewport, [], {
    nameOf: String,
    lengthUnit: "km",
  });
  const [{ strokes }, { labels }] = shapes.slice(-2);
  const pixelsPerKm = (strokes[1].to[0] - strokes[1].from[0]) / parseFloat(labels[0].text);
  // A degree of longitude at 60° north is 55.6 km.
  assert.ok(Math.abs((viewport.k * Math.PI) / 180 / pixelsPerKm - 55.6) < 0.1);
});

test("rows sort by number, peak or name with empty cells last, and filter without regard to accents", () => {
  const id = plainField("id", "Id");
  const rows = [
    { id: "Site 10", n: [1, 9] },
    { id: "Zürich" },
    { id: "Site 2", n: 20 },
    { id: "site 3", n: 3 },
  ];
  const sorted = (field, descending) => arrange(rows, [id, number], "", { field, descending });
  assert.deepEqual(
    [sorted(number, false), sorted(number, true), sorted(id, false)],
    [
      [3, 0, 2, 1],
      [2, 0, 3, 1],
      [2, 3, 0, 1],
    ],
  );
  assert.deepEqual([arrange(rows, [id, number], "zur"), arrange(rows, [id, number], "20 site")], [[1], [2]]);
});

/** Six rows of houses along a street, each row with a cabinet of its own. The groups of neighbours differ by seven. */
function terraces() {
  const nodes = Array.from({ length: 120 }, (_, row) => [20 * (row % 20), 20 * Math.floor(row / 20)]);
  const square = ([x, y]) => [
    [x - 5, y - 5],
    [x + 5, y - 5],
    [x + 5, y + 5],
    [x - 5, y + 5],
  ];
  const ground = placeGround({
    ...BARE,
    frame: { type: "plane" },
    tables: { nodes },
    outlines: { nodes: nodes.map(square) },
    names: { edges: ["Long <Lane>"] },
    credit: "© The surveyor",
  });
  const [from, to] = [19, 100].map((row) => ({ table: "nodes", rows: [row] }));
  const rows = nodes.map((_, row) => row);
  const layers = [
    {
      label: "Street",
      streets: true,
      shape: { type: "links", from, to },
      items: { table: "edges", rows: [0] },
    },
    {
      label: "Served",
      shape: { type: "points", mark: "dot" },
      items: { table: "nodes", rows },
      groups: rows.map((row) => 7 * Math.floor(row / 20)),
    },
  ];
  return { scene: buildScene(ground, { layers }), viewport: fitViewport(ground.bounds, 800, 600) };
}

test("neighbouring areas differ in colour", () => {
  const colours = terraces().scene.layers[1].items.map(({ colour }) => colour);
  assert.ok(
    colours.every(
      (colour, row) => colour && colour === colours[row - (row % 20)] && colour !== colours[row + 20],
    ),
  );
});

test("a town's picture has its buildings, its street names upright along the street, and its credit", () => {
  const { scene, viewport } = terraces();
  const drawing = compose(scene, viewport, [], { nameOf: (_, row) => String(row), lengthUnit: "m" });
  assert.equal(drawing.shapes.flatMap(({ polygons = [] }) => polygons).length, 120);
  const { angle } = drawing.shapes
    .flatMap(({ labels = [] }) => labels)
    .find(({ text }) => text.startsWith("Long"));
  assert.ok(Math.abs(angle - Math.atan(100 / 380)) < 1e-6, String(angle));
  assert.match(mapPicture(drawing, scene, LIGHT), /rotate\(.*Long &#60;Lane&#62;.*© The surveyor/s);
});

test("a click anywhere in a building means it", () => {
  const { scene } = terraces();
  const viewport = { k: 20, x: 0, y: 300, width: 800, height: 600 };
  assert.equal(pick(scene, viewport, [20 * 24.5, 210], 5).item.row, 1);
  assert.equal(pick(scene, viewport, [20 * 26, 210], 5), undefined);
});
