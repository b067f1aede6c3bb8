// The workbench, as its users use it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { GROUP_COLOURS, LIGHT } from "../../www/src/styles/palette.ts";
import { hardPlan, KNAPSACK_LP, VALLEY } from "../plans.js";
import {
  awaitOptimum,
  button,
  drop,
  objective,
  save,
  savedPlan,
  choose,
  openPanel,
  savePicture,
  setSetting,
  showPlan,
  solveToOptimum,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();

async function openPlan(context, plan, options) {
  const { page, requests } = await showPlan(visit(context, options), plan);
  // These tests press Solve themselves.
  await choose(page, "View", "Solve after each edit");
  return { page, requests };
}

async function typeInCell(page, oldText, text) {
  await page.getByRole("gridcell", { name: oldText, exact: true }).first().dblclick();
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

test("load, edit, solve, undo and save", async (context) => {
  const { page } = await openPlan(context, VALLEY);
  assert.equal(await solveToOptimum(page), "1,200");

  await setSetting(page, "Sites to open", "1");
  await page.getByText("The plan has changed since this result").waitFor();
  assert.equal(await solveToOptimum(page), "900");

  await typeInCell(page, "300", "2,000");
  await page.getByText("The plan has changed since this result").waitFor();
  assert.equal(await solveToOptimum(page), "2,400");
  await page.getByRole("tab", { name: "Open sites" }).click();
  await page.getByRole("gridcell", { name: "North" }).waitFor();
  assert.equal(JSON.parse(await save(page, "Save result")).tables.open[0].site, "North");

  const saved = await savedPlan(page);
  assert.deepEqual(
    [saved.settings.open, saved.tables.areas[0]],
    [1, { ...VALLEY.tables.areas[0], weight: 2000 }],
  );
  await page.keyboard.press("Control+z");
  await page.keyboard.press("Control+z");
  assert.deepEqual(await savedPlan(page), VALLEY);
  await page.keyboard.press("Control+Shift+z");
  assert.equal(await page.getByRole("textbox", { name: "Sites to open" }).inputValue(), "1");
});

test("every planner's first example solves from the start page, and meets its baselines", async (context) => {
  const { page } = await visit(context);
  await page.locator(".planner img").first().waitFor();
  const count = await page.locator(".planner").count();
  assert.ok(count >= 3);
  for (let index = 0; index < count; index++) {
    const card = page.locator(".planner").nth(index);
    const keepsGap = (await card.getByText(/^(Fibre to the home|IP routing)$/).count()) > 0;
    await card.locator(".examples button").first().click();
    if (keepsGap)
      await page
        .getByRole("status")
        .filter({ hasText: /Within .* of optimal|Gap of/ })
        .waitFor();
    else await awaitOptimum(page);
    await page
      .getByLabel("Comparisons")
      .getByText(/^ours /)
      .first()
      .waitFor();
    assert.ok((await page.getByLabel("Legend").getByRole("button").count()) >= 2);
    await button(page, "Trunkline: start page").click();
  }
});

test("the start page leads with four jobs, and the other planners and the lessons are one click away", async (context) => {
  const { page } = await visit(context);
  await page.locator(".planner img").first().waitFor();
  const titles = await page.locator(".eyebrow").allTextContents();
  assert.deepEqual(titles.slice(0, 4), [
    "Fibre to the home",
    "Backbone capacity",
    "IP routing",
    "PoP placement",
  ]);
  const others = page.getByRole("navigation", { name: "Planners" });
  assert.deepEqual(await others.getByRole("button").allTextContents(), titles.slice(4));

  await button(others, "Hubs and conduit").click();
  const { y, height } = await page.locator(".planner:focus", { hasText: "Hubs and conduit" }).boundingBox();
  assert.ok(y >= 0 && y + height <= page.viewportSize().height);
  await page.setViewportSize({ width: 390, height: 800 });
  assert.deepEqual(await others.getByRole("button").allTextContents(), titles);
  await page.getByRole("navigation", { name: "Lessons" }).getByRole("link", { name: "Erlang B" }).click();
  await page.getByRole("heading", { level: 1, name: "Erlang B" }).waitFor();
});

test("a baseline that cannot serve the plan says so only when all methods are asked for", async (context) => {
  const { page } = await visit(context);
  await button(page, "A protected backbone for Italy").click();
  await awaitOptimum(page);
  const compareAll = button(page, "Compare all methods");
  await compareAll.waitFor();
  assert.equal(await page.getByText("cannot serve this plan").count(), 0);
  await compareAll.click();
  await page.getByText("cannot serve this plan").waitFor();
});

test("a solve shows its progress, and Stop keeps the best design", async (context) => {
  const { page } = await openPlan(context, hardPlan());
  await page.getByLabel("Time limit").selectOption("600");
  await button(page, "Solve").click();
  await page.getByLabel("Legend").getByText("Open site").waitFor();
  await page.getByRole("group", { name: "The design and the bound over time" }).waitFor();
  const shown = Number((await objective(page)).replaceAll(",", ""));
  await button(page, "Stop").click();
  await page
    .getByRole("status")
    .filter({ hasText: /Within .*% of optimal|Gap of .*%/ })
    .waitFor();
  const result = JSON.parse(await save(page, "Save result"));
  assert.ok(result.objective >= shown - 0.01 && result.seconds < 600);
  assert.equal(result.tables.open.length, 90);

  await page.getByLabel("Method").selectOption("random");
  await button(page, "Solve").click();
  await button(page, "Stop").waitFor();
  await drop(page, "result.json", result);
  await page.getByText(/The solve goes on from that design|already has a design/).waitFor();
});

test("a crashed worker gives a message, and loses neither the plan nor the design", async (context) => {
  const { page } = await openPlan(context, hardPlan());
  await page.getByLabel("Time limit").selectOption("600");
  await button(page, "Solve").click();
  await page.getByLabel("Legend").getByText("Open site").waitFor();
  const crash = () =>
    void setTimeout(() => {
      throw new RangeError("Out of memory");
    });
  await Promise.all(page.workers().map((worker) => worker.evaluate(crash).catch(() => {})));
  await page
    .getByRole("alert")
    .getByText(/crashed.*Out of memory/)
    .waitFor();
  assert.equal(JSON.parse(await save(page, "Save result")).tables.open.length, 90);
  assert.deepEqual(await savedPlan(page), hardPlan());
  await drop(page, "plan.json", VALLEY);
  await page.getByText("Ready to solve").waitFor();
  assert.equal(await solveToOptimum(page), "1,200");
});

test("a mistake marks its cell and blocks solving until it is mended", async (context) => {
  const { page } = await openPlan(context, VALLEY);
  await typeInCell(page, "400", "lots");
  await page.getByRole("tab", { name: /^Sites/ }).click();
  await page.getByRole("button", { name: /Areas · row 2 · Weight.*Expected a number/ }).click();
  await page.locator(".cursor[aria-invalid=true]", { hasText: "lots" }).waitFor();
  await button(page, "Solve").click();
  assert.equal(await page.getByRole("status").count(), 0);
  await typeInCell(page, "lots", "100");
  assert.equal(await solveToOptimum(page), "900");
});

test("a file that cannot be read leaves the open plan alone", async (context) => {
  const { page } = await openPlan(context, VALLEY);
  for (const [text, cause] of [
    ["", /is empty/],
    ['{"trunkline": 1, "tables": {', /cut off/],
    ['{"trunkline": 9}', /newer Trunkline/],
    ["%PDF-1.7", /is a PDF/],
  ]) {
    await drop(page, "other.json", text);
    await page.getByRole("alert").getByText(cause).waitFor();
  }
  assert.deepEqual(await savedPlan(page), VALLEY);
});

test("a lock binds, and the map and the tables share one selection", async (context) => {
  const { page } = await openPlan(context, { ...VALLEY, settings: { open: 1, radius: 6 } });
  await page.getByRole("tab", { name: /^Sites/ }).click();
  await page.getByRole("gridcell", { name: "South" }).click();
  const ring = await page.locator(".move-handle").boundingBox();
  await page.getByRole("gridcell", { name: "North" }).click();
  await page.mouse.click(ring.x + ring.width / 2, ring.y + ring.height / 2);
  await page.getByLabel("Selection", { exact: true }).getByText("South").waitFor();
  const selected = page.getByRole("row", { selected: true });
  await selected.getByText("South").waitFor();

  await selected.getByRole("gridcell").nth(7).dblclick();
  await selected.getByRole("combobox").selectOption("in");
  assert.equal(await solveToOptimum(page), "500");
});

test("renaming a row renames what refers to it, and odd text stays text", async (context) => {
  const plan = {
    ...VALLEY,
    settings: { ...VALLEY.settings, unlisted: "measured" },
    tables: { ...VALLEY.tables, distances: [{ site: "North", area: "Lower", distance: 1 }] },
  };
  const { page } = await openPlan(context, { ...plan, settings: { ...plan.settings, open: 1 } });
  const name = '<b>"&</b>';
  await page.getByRole("tab", { name: /^Sites/ }).click();
  await typeInCell(page, "North", name);
  assert.equal(await solveToOptimum(page), "1,200");
  assert.equal((await savedPlan(page)).tables.distances[0].site, name);
  const readTexts = (svg) =>
    [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")].map(
      (text) => text.textContent,
    );
  assert.ok((await page.evaluate(readTexts, String(await savePicture(page, "map", "SVG")))).includes(name));
  assert.equal(await page.locator("b").count(), 0);
});

test("a generated plan of 30,000 rows renders only those in sight", async (context) => {
  const { page } = await visit(context);
  const card = page.getByRole("article", { name: "PoP placement" });
  await card.getByText("Generate a larger plan").click();
  await card.getByRole("spinbutton").first().fill("30000");
  await button(card, "Generate").click();
  await page.getByRole("gridcell").first().click();
  await page.keyboard.press("End");
  await page.getByRole("rowheader", { name: "30000" }).waitFor();
  assert.ok((await page.getByRole("row").count()) < 60);
});

test("an edit in a sorted, filtered table changes the row that it shows, and the plan keeps its order", async (context) => {
  const { page } = await openPlan(context, VALLEY);
  const ids = () => page.locator(".grid-row > :nth-child(2)").allInnerTexts();
  const weight = page.getByRole("columnheader", { name: "Weight" });
  await weight.click();
  await weight.click();
  assert.deepEqual(await ids(), ["Lower", "Upper", "Top"]);
  await typeInCell(page, "500", "1");
  assert.deepEqual(await ids(), ["Lower", "Upper", "Top"]);
  // The cursor has moved down as the eye would, to Upper.
  await page.keyboard.type("2\n");
  await page.keyboard.press("Alt+ArrowDown");
  assert.deepEqual(await ids(), ["Top", "Upper", "Lower"]);

  await page.getByLabel("Filter rows").fill("ER");
  assert.deepEqual(await ids(), ["Upper", "Lower"]);
  await button(page, "Add row").click();
  await page.getByRole("gridcell", { name: "New 1" }).waitFor();
  const { areas } = (await savedPlan(page)).tables;
  assert.deepEqual(
    areas.map((area) => area.weight),
    [300, 2, 1, undefined],
  );
});

test("finer outlines and towns load only on zooming in", async (context) => {
  const tables = {
    areas: [{ id: "A", lat: 48.85, lon: 2.35, weight: 1 }],
    sites: [{ id: "B", lat: -34, lon: 151 }],
  };
  const { page, requests } = await openPlan(context, { ...VALLEY, settings: { open: 1, radius: 1 }, tables });
  const finer = () => requests.filter((url) => /map\/[12]-/.test(url));
  assert.deepEqual(finer(), []);
  await page.getByRole("application").focus();
  await Promise.all([page.waitForResponse(/map\/1-/), ...[1, 2, 3].map(() => page.keyboard.press("+"))]);
  assert.notDeepEqual(finer(), []);
});

test("an LP file solves, and microlp loads only when it is asked", async (context) => {
  const { page, requests } = await visit(context);
  await drop(page, "knapsack.lp", KNAPSACK_LP);
  assert.equal(await solveToOptimum(page), "14");
  await page.getByRole("gridcell", { name: "bronze" }).waitFor();
  assert.ok(!requests.some((url) => url.endsWith("extras.wasm")));
  await button(page, "Ask microlp for a second opinion").click();
  await page
    .getByLabel("Comparisons")
    .getByText(/^14.*Proved optimal/)
    .waitFor();
});

test("rows are added, typed into and deleted from the keyboard, and undo brings a result back", async (context) => {
  const distances = [{ site: "North", area: "Lower", distance: 1 }];
  const { page } = await openPlan(context, {
    ...VALLEY,
    settings: { ...VALLEY.settings, unlisted: "measured" },
    tables: { ...VALLEY.tables, distances },
  });
  await solveToOptimum(page);
  await page.getByRole("tab", { name: /^Sites/ }).click();
  await page.getByRole("gridcell", { name: "North" }).click();
  await button(page, "Delete row").click();
  await button(page, "Add row").click();
  await page.getByRole("gridcell", { name: "New 1" }).waitFor();
  for (const [text, key] of [
    ["Bad Ems", "Tab"],
    ["3", "Tab"],
    ["4", "ArrowUp"],
    ["-6", "Enter"],
  ]) {
    await page.keyboard.type(text, { delay: 30 });
    await page.keyboard.press(key, { delay: 30 });
  }
  const { sites, distances: left } = (await savedPlan(page)).tables;
  assert.deepEqual(
    [sites.slice(1), left],
    [
      [
        { id: "South", x: 0, y: -6 },
        { id: "Bad Ems", x: 3, y: 4 },
      ],
      [],
    ],
  );
  // The old design's rows are gone, so it must not be drawn.
  await page.getByLabel("Legend").getByText("Open site").waitFor({ state: "detached" });

  await solveToOptimum(page);
  for (let step = 0; step < 6; step++) await page.keyboard.press("Control+z");
  await page.getByRole("tabpanel", { name: "Result" }).getByText("1,200").first().waitFor();
  assert.deepEqual([await objective(page), await page.locator(".banner").count()], ["1,200", 0]);
});

test("an unknown setting can be removed, and a result for another planner is named", async (context) => {
  const { page } = await visit(context);
  await drop(page, "plan.json", { ...VALLEY, settings: { ...VALLEY.settings, raduis: 4 } });
  await button(page, "Remove this setting").click();
  await solveToOptimum(page);
  await drop(page, "result.json", { ...JSON.parse(await save(page, "Save result")), planner: "access" });
  await page
    .getByRole("alert")
    .getByText(/result for access/)
    .waitFor();
});

test("one click compares every method, and a slider shows each period", async (context) => {
  const { page } = await visit(context);
  await button(page, "Ten years of growth in Spain").click();
  await awaitOptimum(page);
  const legend = page.getByLabel("Legend");
  const firstYear = String(await savePicture(page, "map", "SVG"));
  await page.getByRole("slider", { name: "Period" }).fill("2");
  await legend.getByText("Final link").waitFor();
  assert.notEqual(String(await savePicture(page, "map", "SVG")), firstYear);

  await drop(page, "plan.json", VALLEY);
  await page.getByText("Ready to solve").waitFor();
  await solveToOptimum(page);
  await button(page, "Compare all methods").click();
  await page.getByLabel("Comparisons").getByText("just as good").nth(2).waitFor();
});

test("routing plots delay against balance as δ moves", async (context) => {
  const { page } = await visit(context);
  await button(page, "A frame relay backbone across Europe").click();
  await awaitOptimum(page);
  const panel = await openPanel(page, "Sweep");
  await button(panel, "Run the sweep").click();
  await panel.locator("[aria-busy=false]").waitFor();
  const chart = panel.getByRole("group", { name: "The trade-off" });
  const corners = (await chart.locator(".series").first().getAttribute("d")).split("L");
  assert.equal(corners.length, 7);
});

test("each built ring is drawn in a colour of its own", async (context) => {
  const { page } = await visit(context);
  await page.getByRole("button", { name: "Rings across Texas" }).click();
  await awaitOptimum(page);
  const { tables } = JSON.parse(await save(page, "Save result"));
  const svg = String(await savePicture(page, "map", "SVG"));
  const used = GROUP_COLOURS.filter((colour) => svg.includes(`stroke="${LIGHT[colour]}"`));
  assert.ok(tables.ring_sizes.length > 1);
  assert.equal(used.length, tables.ring_sizes.length);
});

test("a worker that dies without a word is noticed, and loses neither the plan nor the design", async (context) => {
  const { page } = await showPlan(visit(context, { prepare: (page) => page.clock.install() }), hardPlan());
  await page.getByLabel("Time limit").selectOption("600");
  await button(page, "Solve").click();
  await page.getByLabel("Legend").getByText("Open site").waitFor();
  const solver = page.workers().at(-1);
  await Promise.all([
    solver.waitForEvent("close"),
    solver.evaluate(() => void setTimeout(self.close.bind(self))),
  ]);
  await page.clock.runFor(21_000);
  await page
    .getByRole("alert")
    .getByText(/stopped answering.*are kept/)
    .waitFor();
  assert.equal(JSON.parse(await save(page, "Save result")).tables.open.length, 90);
});

test("with more cores, several workers search together, and an edit starts from the repaired design", async (context) => {
  const { page } = await showPlan(visit(context, { cores: 6 }), VALLEY);
  assert.equal(await solveToOptimum(page), "1,200");
  assert.ok(page.workers().length >= 4, "three that search, and one that never does");
  await setSetting(page, "Sites to open", "1");
  await page.locator(".objective output").filter({ hasText: "900" }).waitFor();
  assert.equal(await page.getByText("starting design").count(), 0);
});
