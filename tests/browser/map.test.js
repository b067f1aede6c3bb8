// What the map names, and what a click, a tap and Delete mean on it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { VALLEY } from "../plans.js";
import { WORKED } from "../worked.js";
import {
  button,
  save,
  savedPlan,
  savePicture,
  setSetting,
  showPlan,
  solveToOptimum,
  useBrowser,
} from "./harness.js";
import { between, drag, example, placesOf, showsSelection } from "./places.js";

const visit = useBrowser();
const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };

const open = async (context, plan, options) => (await showPlan(visit(context, options), plan)).page;
const idsOf = async (page, table) => (await savedPlan(page)).tables[table].map(({ id }) => id);

/** Of the first picture in some markup. */
function namesIn(page, markup) {
  return page.evaluate((markup) => {
    const parsed = new DOMParser().parseFromString(markup, "text/html");
    const map = parsed.querySelector(".map svg") ?? parsed.querySelector("svg");
    return [...map.querySelectorAll("text")].map((text) => text.textContent);
  }, String(markup));
}

test("a network of sixty nodes is named in a picture and in the report, the busiest first", async (context) => {
  const nodes = Array.from({ length: 60 }, (_, index) => ({
    id: `Node ${index}`,
    lon: 6 + (index % 6) * 1.6,
    lat: 47.5 + Math.floor(index / 6) * 0.7,
  }));
  const facilities = nodes
    .slice(1)
    .map(({ id }, index) => ({ id: `F${index}`, from: `Node ${index}`, to: id, new_cost: 1 }));
  const demands = [{ from: "Node 30", to: "Node 31", circuits: [9] }];
  const page = await open(context, { ...WORKED.capacity.plan, tables: { nodes, facilities, demands } });
  await solveToOptimum(page);
  for (const markup of [await savePicture(page, "map", "SVG"), await save(page, "Report")]) {
    const names = await namesIn(page, markup);
    assert.deepEqual(names.slice(0, 2), ["Node 30", "Node 31"]);
    assert.ok(names.filter((name) => name.startsWith("Node ")).length >= 50, String(names));
  }
});

test("a plan's largest places are named beside their dots, and no town's name covers one", async (context) => {
  const plan = example("coverage-3-switzerland");
  const page = await open(context, plan);
  const svg = String(await savePicture(page, "map", "SVG"));
  const largest = plan.tables.areas
    .toSorted((a, b) => b.weight - a.weight)
    .slice(0, 5)
    .map(({ id }) => id);
  const names = await namesIn(page, svg);
  assert.deepEqual(
    largest.filter((id) => !names.includes(id)),
    [],
  );

  const ids = ["Bern", "Basel"];
  const [dots, map] = [await placesOf(page, "Areas", ids), await page.getByRole("application").boundingBox()];
  const picture = await page.context().newPage();
  await picture.setContent(`<body style="margin:0">${svg}`);
  const boxes = await picture
    .locator("text")
    .evaluateAll((texts) => texts.map((text) => text.getBoundingClientRect().toJSON()));
  const isCovered = ([x, y]) =>
    boxes.some(
      ({ left, right, top, bottom }) =>
        x - map.x > left && x - map.x < right && y - map.y > top && y - map.y < bottom,
    );
  assert.deepEqual(dots.map(isCovered), [false, false]);
});

test("a click on a ring means the link beneath it, and Delete deletes that", async (context) => {
  const page = await open(context, WORKED.rings.plan);
  await solveToOptimum(page);
  const [b, c] = await placesOf(page, "Nodes", ["B", "C"]);
  await page.mouse.click(...between(b, c));
  await showsSelection(page, "BC Links");
  await button(page, "Upper built").waitFor();
  await page.keyboard.press("Delete");
  await page.getByText(/^Deleted BC from Links\..*1 in Candidate rings/).waitFor();
  assert.deepEqual(
    [await idsOf(page, "links"), await idsOf(page, "rings")],
    [["AB", "CA", "BD", "DA"], ["Lower"]],
  );
  assert.equal(await solveToOptimum(page), "$362");
});

test("Delete on an office's line leaves the office, and on the office says that it went", async (context) => {
  const page = await open(context, WORKED.access.plan);
  await solveToOptimum(page);
  const [p, b] = await placesOf(page, "Sites", ["P", "B"]);
  await page.mouse.click(...between(p, b));
  await showsSelection(page, "B Sites");
  await page.keyboard.press("Delete");
  await page.getByText("That line is part of the design").waitFor();
  assert.deepEqual(await idsOf(page, "sites"), ["P", "A", "B"]);
  await page.mouse.click(...b);
  await page.keyboard.press("Delete");
  await page.getByText("Deleted B from Sites.").waitFor();
  assert.deepEqual(await idsOf(page, "sites"), ["P", "A"]);
});

test("Delete works after a drag, and undo after that", async (context) => {
  const page = await open(context, WORKED.capacity.plan);
  const [c] = await placesOf(page, "Nodes", ["C"]);
  await page.mouse.click(...c);
  await showsSelection(page, "C Nodes");
  await drag(page, c, [c[0] + 40, c[1] + 40]);
  await page.keyboard.press("Delete");
  await page.getByText(/^Deleted C from Nodes/).waitFor();
  await page.keyboard.press("Control+z");
  await button(page, "Undo the move").waitFor();
  assert.deepEqual(await idsOf(page, "nodes"), ["A", "B", "C"]);
});

test("on a phone, a tap picks the site under it and not the open one beside it", async (context) => {
  const sites = [...VALLEY.tables.sites, { id: "Beside", x: 0.9, y: 5, lock: "out" }];
  const page = await open(context, { ...WORKED.coverage.plan, tables: { ...VALLEY.tables, sites } }, PHONE);
  await solveToOptimum(page);
  const ids = ["Beside", "Middle", "Beside"];
  const places = await placesOf(page, "Sites", ids);
  assert.ok(Math.abs(places[0][0] - places[1][0]) < 14);
  for (const [index, id] of ids.entries()) {
    await page.touchscreen.tap(...places[index]);
    await showsSelection(page, `${id} Sites`);
  }
});

test("on a phone, the whole legend shows, and neither it nor a button lies over the map", async (context) => {
  const page = await open(context, WORKED.conduit.plan, PHONE);
  await solveToOptimum(page);
  const [surface, map] = [
    await page.getByRole("application").boundingBox(),
    await page.locator(".map").boundingBox(),
  ];
  const buttons = await page.locator(".legend button, .map-controls .icon-button").all();
  assert.ok(buttons.length > 10);
  for (const each of buttons) {
    const { x, y, width, height } = await each.boundingBox();
    assert.ok(
      y >= surface.y + surface.height &&
        y + height <= map.y + map.height + 1 &&
        x >= 0 &&
        x + width <= map.width,
    );
  }
});

test("circuits that do not fit are drawn as overloads, until the trunk is widened", async (context) => {
  const tables = {
    nodes: [0, 1, 2].map((index) => ({ id: "ABC"[index], x: 10 * index, y: 5 * (index % 2) })),
    trunks: ["AB", "BC"].map((id) => ({ id, from: id[0], to: id[1], bandwidth: id === "AB" ? 8 : 20 })),
    circuits: ["one", "two"].map((id) => ({ id, from: "A", to: "C", bandwidth: 5 })),
  };
  const page = await open(context, { trunkline: 1, planner: "routing", tables });
  await button(page, "Solve").click();
  const overloaded = page.locator(".legend").getByText("Overloaded");
  await overloaded.waitFor();
  await page.locator(".result-panel svg").getByText("125.0%").waitFor();
  await setSetting(page, "Traffic growth", "0.5");
  await overloaded.waitFor({ state: "detached" });
});
