// Drawing today's design, and how it follows the edits of its plan.
import assert from "node:assert/strict";
import { test } from "node:test";
import { WORKED } from "../worked.js";
import {
  button,
  dropAll,
  openPanel,
  save,
  savedPlan,
  select,
  setSetting,
  showPlan,
  solveToOptimum,
  until,
  useBrowser,
} from "./harness.js";
import { between, deleteRow, drag, example, pasteText, placesOf, showsSelection } from "./places.js";

const visit = useBrowser();

const open = async (context, plan) => (await showPlan(visit(context), plan)).page;
const presentOf = async (page) => JSON.parse(await save(page, "Save")).scenarios[0].present?.tables;
const marksOf = (page) => page.getByLabel("Drawing").locator("dd").allInnerTexts();
const isPriced = (today) => today.getByText(/^Against today/).waitFor();

/** The plan's own optimum stands for today. */
async function openWithToday(context, plan) {
  const page = await open(context, plan);
  await solveToOptimum(page);
  const today = await openPanel(page, "Today");
  await button(today, "Take the design on the map").click();
  await isPriced(today);
  return { page, today };
}

async function follows(page, today, gone) {
  await until(async () => !JSON.stringify(await presentOf(page)).includes(JSON.stringify(gone)));
  await isPriced(today);
}

/** A row that today's design names, and can do without. */
const SPARE = {
  access: ["Sites", "B"],
  coverage: ["Sites", "Middle"],
  routing: ["Circuits", "small"],
  rings: ["Nodes", "B"],
  capacity: ["Nodes", "C"],
  expansion: ["Links", "AB"],
  rehoming: ["Offices", "B"],
  conduit: ["Nodes", "V"],
  fibre: ["Nodes", "B"],
};

for (const [planner, { plan }] of Object.entries(WORKED)) {
  test(`${planner}: today's design follows a change of id and a deletion, each in one step`, async (context) => {
    const [table, id] = SPARE[planner];
    const { page, today } = await openWithToday(context, plan);
    const before = await presentOf(page);
    assert.ok(JSON.stringify(before).includes(`"${id}"`));
    await select(page, table, id);
    await page.keyboard.type("Renamed\n");
    await follows(page, today, id);
    await deleteRow(page, table, "Renamed");
    await follows(page, today, "Renamed");
    for (let step = 0; step < 2; step++) await page.keyboard.press("Control+z");
    assert.deepEqual([await presentOf(page), await savedPlan(page)], [before, plan]);
  });
}

test("the offices of a deleted hub are homed again, and the report and Redraw have what is left", async (context) => {
  const { page, today } = await openWithToday(context, example("access-3-netherlands"));
  const { hubs, homings } = await presentOf(page);
  const { site, hub } = homings.find(
    ({ site, hub }) => site !== hub && hubs.slice(1).some((row) => row.hub === hub),
  );
  await deleteRow(page, "Sites", hub);
  await page.getByText("routes and sizes were filled in again").waitFor();
  await isPriced(today);
  assert.ok((await presentOf(page)).homings.some((row) => row.site === site));
  assert.match(await save(page, "Report"), /Against today, this/);
  await button(today, "Redraw").click();
  await page.getByLabel("Drawing").waitFor();
  assert.deepEqual(
    (await marksOf(page))[0].split(", ").sort(),
    hubs.flatMap((row) => (row.hub === hub ? [] : row.hub)).sort(),
  );
});

test("today's conduits follow generated edges through a change of id and a move", async (context) => {
  const nodes = [
    { id: "H", x: 0, y: 0, role: "hub", hub_cost: 10 },
    ...[
      ["U", 10, 1],
      ["V", 20, -1],
      ["W", 30, 1],
      ["X", 15, 12],
      ["Y", 15, -12],
    ].map(([id, x, y]) => ({ id, x, y })),
  ];
  const settings = { conduit_per_mile: 10, cable_per_mile: 1 };
  const { page, today } = await openWithToday(context, {
    ...WORKED.conduit.plan,
    settings,
    tables: { nodes },
  });
  const edges = async () => (await presentOf(page)).conduits.map(({ edge }) => edge);
  const before = await edges();
  await select(page, "Nodes", "U");
  await page.keyboard.type("T\n");
  await follows(page, today, "H - U");
  assert.deepEqual(
    await edges(),
    before.map((id) => id.replace("U", "T")),
  );

  // From the far end to behind the hub, where it is no neighbour of V.
  const [h, w] = await placesOf(page, "Nodes", ["H", "W"]);
  await page.mouse.click(...w);
  await showsSelection(page, "W Nodes");
  await drag(page, w, [h[0] - 60, h[1]]);
  await follows(page, today, "V - W");
  assert.deepEqual(
    (await edges()).filter((id) => id.includes("W")),
    ["H - W"],
  );
});

test("today's design follows a paste over an id, and an import that replaces a table", async (context) => {
  const { page, today } = await openWithToday(context, WORKED.rehoming.plan);
  await select(page, "Offices", "A");
  await pasteText(page, "Aston");
  await follows(page, today, "A");
  assert.deepEqual((await presentOf(page)).rehomed, [{ office: "Aston" }, { office: "B" }]);

  await dropAll(page, { "offices.csv": "Id,X,Y,Saving,Load\nAston,0,0,10,2\nD,10,0,6,1\n" });
  await page.getByLabel("Destination").selectOption("replace");
  await page.locator("dialog[aria-busy=false] footer .primary").click();
  await follows(page, today, "B");
  assert.deepEqual((await presentOf(page)).rehomed, [{ office: "Aston" }]);
});

test("only the circuits that have lost their path get another", async (context) => {
  const { plan } = WORKED.routing;
  const trunks = [...plan.tables.trunks, { id: "AB2", from: "A", to: "B", bandwidth: 20, delay: 1 }];
  const routes = [
    { circuit: "large", trunks: ["AB"] },
    { circuit: "small", trunks: ["AC", "CB"] },
    { circuit: "third", trunks: ["AB2"] },
  ];
  const circuits = [...plan.tables.circuits, { id: "third", from: "A", to: "B", bandwidth: 2 }];
  const scenario = { name: "Base", plan: { ...plan, tables: { ...plan.tables, trunks, circuits } } };
  const page = await open(context, {
    trunkline: 1,
    scenarios: [{ ...scenario, present: { tables: { routes } } }],
  });
  await deleteRow(page, "Trunks", "AB2");
  await page.getByText("filled in again").waitFor();
  assert.deepEqual((await presentOf(page)).routes, routes.with(2, { circuit: "third", trunks: ["AB"] }));
});

test("a design that cannot follow says why, and Redraw starts from what is left", async (context) => {
  const { page, today } = await openWithToday(context, WORKED.capacity.plan);
  await deleteRow(page, "Facilities", "AB");
  const why = "It has lost AB, and what is left cannot serve the plan.";
  await today.getByText(why).waitFor();
  assert.ok((await save(page, "Report")).includes(why));
  await button(today, "Redraw").click();
  await page.getByLabel("Drawing").waitFor();
  assert.deepEqual(await marksOf(page), ["AC"]);
});

test("a design that traffic has outgrown is not sized anew, and Redraw has its marks after a reload", async (context) => {
  const { page, today } = await openWithToday(context, WORKED.capacity.plan);
  await setSetting(page, "Traffic growth", "2");
  await today.getByText(/needs 20 circuits/).waitFor();
  await deleteRow(page, "Nodes", "C");
  await until(async () => (await presentOf(page)).capacities.length === 1);
  await today.getByText(/needs 20 circuits/).waitFor();
  await page.getByText("Saved in this browser").waitFor();
  await page.reload();
  await button(await openPanel(page, "Today"), "Redraw").click();
  await page.getByLabel("Drawing").waitFor();
  assert.deepEqual(await marksOf(page), ["AB"]);
});

test("marks outlast a new place and a change of id, and Delete only unmarks", async (context) => {
  const { plan } = WORKED.coverage;
  const page = await open(context, plan);
  const [south, north] = await placesOf(page, "Sites", ["South", "North"]);
  await page.getByLabel("Filter rows").fill("");
  await button(await openPanel(page, "Today"), "Draw it on the map").click();
  await page.getByLabel("Drawing").waitFor();
  await page.mouse.click(...south);
  await page.mouse.click(...north);
  await page.keyboard.press("Delete");
  assert.deepEqual([await marksOf(page), await savedPlan(page)], [["South"], plan]);

  await button(page, "Add a place").click();
  await button(page, "Add to Sites").click();
  await page.mouse.click(north[0] + 80, north[1]);
  await showsSelection(page, "New 1 Sites");
  await select(page, "Sites", "South");
  await page.keyboard.type("Sud\n");
  await until(async () => (await marksOf(page))[0] === "Sud");
  for (let step = 0; step < 3; step++) await page.keyboard.press("Control+z");
  assert.deepEqual([await marksOf(page), await savedPlan(page)], [["South, North"], plan]);
});

test("Cancel and Undo stop the pricing, and keep the other marks", async (context) => {
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const { page } = await showPlan(visit(context), WORKED.coverage.plan);
  // The studies' code is held back, and the pricing with it.
  await page.context().route(/extras\.wasm/, (route) => held.then(() => route.continue()));
  const today = await openPanel(page, "Today");
  await button(today, "Draw it on the map").click();
  for (const id of ["South", "North"]) {
    await select(page, "Sites", id);
    await button(today, "It is there today").click();
  }
  for (const stop of [button(today, "Cancel"), button(page, "Undo the last mark")]) {
    await button(today, "Price it").click();
    await button(today, "Pricing…").waitFor();
    await stop.click();
  }
  release();
  assert.deepEqual(await marksOf(page), ["South"]);
  await button(today, "Price it").click();
  await button(today, "Redraw").waitFor();
  assert.deepEqual((await presentOf(page)).open, [{ site: "South" }]);
  await page.keyboard.press("Control+z");
  assert.equal(await presentOf(page), undefined);
});

for (const [planner, { plan, lock }] of Object.entries(WORKED)) {
  test(`${planner}: every change in a comparison selects its row`, async (context) => {
    const [table, id, side] = lock;
    const page = await open(context, plan);
    await solveToOptimum(page);
    await button(page, "Copy the scenario").click();
    await page.keyboard.press("Enter");
    await select(page, table, id);
    await button(page, `Lock ${side}`).click();
    const panel = await openPanel(page, "Compare");
    await panel.locator(".changes li").first().waitFor();
    for (const line of await panel.locator(".changes li, [aria-label='Changed inputs'] dt").all()) {
      // A plan without a table of POPs has no row for their facility.
      if ((await line.innerText()).includes("New POP")) continue;
      await button(page, "Clear the selection").click();
      await line.getByRole("button").click();
      const [selected] = (await page.locator(".selection h3").innerText()).split(" ");
      assert.ok((await line.getByRole("button").innerText()).split(/[\s:]/).includes(selected), selected);
    }
  });
}

test("a change on the map selects its row", async (context) => {
  const { page } = await openWithToday(context, WORKED.capacity.plan);
  await select(page, "Facilities", "AB");
  await button(page, "Lock out").click();
  await page.getByLabel("Legend").getByText("Added").waitFor();
  const [b, c] = await placesOf(page, "Nodes", ["B", "C"]);
  await page.mouse.click(...between(b, c));
  await showsSelection(page, "CB Facilities");
});
