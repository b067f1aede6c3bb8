// A plan from nothing, and what is typed or pasted into it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { solve } from "../../pkg/node.js";
import { VALLEY } from "../plans.js";
import { WORKED } from "../worked.js";
import {
  button,
  drop,
  placesOf,
  savedPlan,
  select,
  showPlan,
  solveToOptimum,
  until,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();
const TOWNS = ["Lyon", "Marseille", "Toulouse"];

async function startPlan(context, planner, places = TOWNS) {
  const { page } = await visit(context, { locale: "en-GB" });
  await button(page.getByRole("article", { name: planner }), "New plan").click();
  await page.getByLabel("one on each line").fill(places.join("\n"));
  await button(page, "Start the plan").click();
  await page.getByRole("grid").waitFor();
  return page;
}

const openTable = (page, name) =>
  page
    .getByLabel("Tables")
    .getByRole("tab", { name: new RegExp(`^${name} \\d`) })
    .first()
    .click();

async function addRow(page, table, cells) {
  await openTable(page, table);
  await button(page, "Add row").click();
  await page.locator("[role=gridcell].cursor").waitFor();
  for (const text of cells) {
    await page.keyboard.type(text, { delay: 10 });
    await page.keyboard.press("Tab");
  }
}

async function paste(page, text) {
  await page.getByRole("grid").evaluate((grid, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    grid.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}

for (const planner of ["Access network", "PoP placement", "Rehoming offices", "Hubs and conduit"]) {
  test(`${planner}: a new plan of towns is on the map, and can be solved`, async (context) => {
    const page = await startPlan(context, planner);
    await solveToOptimum(page);
    const { settings, tables } = await savedPlan(page);
    const lyon = Object.values(tables)
      .flat()
      .find(({ id }) => id === "Lyon");
    assert.deepEqual([Math.round(lyon.lat), Math.round(lyon.lon), settings.units], [46, 5, "km"]);
  });
}

for (const [planner, links, table, traffic] of [
  ["Circuit routing", "trunks", "Circuits", ["One", "Lyon", "Toulouse", "10"]],
  ["SONET rings", "links", "Demands", ["Lyon", "Toulouse", "10"]],
  ["Backbone capacity", "facilities", "Demands", ["Lyon", "Toulouse", "10"]],
  ["IP routing", "links", "Demands", ["Lyon", "Toulouse", "10"]],
  ["Facility expansion", "links"],
  ["Fibre to the home", "edges"],
]) {
  test(`${planner}: links are drawn in a new plan, and its traffic is typed`, async (context) => {
    const page = await startPlan(context, planner);
    const places = await placesOf(page, "Nodes", TOWNS);
    assert.deepEqual((await savedPlan(page)).tables[links], []);
    for (const [from, name] of TOWNS.entries()) {
      const tool = button(page, "Add a link");
      if ((await tool.getAttribute("aria-pressed")) !== "true") await tool.click();
      await page.mouse.click(...places[from]);
      await page.mouse.click(...places[(from + 1) % 3]);
      await page.getByLabel("Selection", { exact: true }).getByText(`${name}–`).first().waitFor();
    }
    if (table) await addRow(page, table, traffic);
    assert.notEqual(await solveToOptimum(page), "0");
    assert.equal((await savedPlan(page)).tables[links].length, 3);
  });
}

test("clicks that come while an edit is being checked are not lost", async (context) => {
  const page = await startPlan(context, "Circuit routing");
  const places = await placesOf(page, "Nodes", TOWNS);
  await page.evaluate(() => {
    const [post, held] = [Worker.prototype.postMessage, []];
    Worker.prototype.postMessage = function (...message) {
      held.push([this, message]);
    };
    window.release = () => {
      Worker.prototype.postMessage = post;
      for (const [worker, message] of held) post.apply(worker, message);
    };
  });
  for (const from of [0, 1]) {
    await button(page, "Add a link").click();
    await page.mouse.click(...places[from]);
    await page.mouse.click(...places[from + 1]);
  }
  const selection = page.getByLabel("Selection", { exact: true });
  await selection.getByText("Lyon–Marseille").first().waitFor();
  await page.evaluate(() => window.release());
  await selection.getByText("Marseille–Toulouse").first().waitFor();
});

test("a town that is typed is placed, a namesake is asked about, and one undo takes either back", async (context) => {
  const page = await startPlan(context, "Backbone capacity", ["Chicago", "Denver"]);
  const last = async () => (await savedPlan(page)).tables.nodes.at(-1);
  await addRow(page, "Nodes", ["Seattle"]);
  await until(async () => Math.round((await last()).lon) === -122);
  await addRow(page, "Nodes", ["Springfield"]);
  const choice = page.getByLabel('Which town is "Springfield"?');
  await choice.selectOption("Springfield, MO, US");
  await button(page, "Place it").click();
  await until(async () => Math.round((await last()).lon) === -93);
  await page.getByRole("button", { name: /^Undo/ }).click();
  assert.deepEqual(await last(), { id: "New 1" });
});

test("a plan can start with no places at all, and its title and notes are edited", async (context) => {
  const page = await startPlan(context, "Access network", []);
  await page.getByRole("textbox", { name: "Title" }).fill("Rhône");
  await page.getByLabel("Notes").fill("From the client.\nIn confidence.");
  await addRow(page, "Sites", ["Lyon"]);
  await page.getByRole("button", { name: "Move Lyon," }).waitFor();
  const { title, notes, settings } = await savedPlan(page);
  assert.deepEqual([title, notes, settings.pop], ["Rhône", "From the client.\nIn confidence.", "Lyon"]);
});

test("an example is solved as it opens", async (context) => {
  const { page } = await visit(context);
  await page.getByRole("button", { name: "Local calling areas in Ohio" }).click();
  await page.getByRole("status").getByText("Proved optimal").waitFor();
});

test("a result from outside keeps its proof, but only for its own plan", async (context) => {
  const { page } = await showPlan(visit(context), VALLEY);
  await drop(page, "other.json", await solve({ ...VALLEY, settings: { open: 2, radius: 7 } }));
  await page.getByRole("status").getByText("No proven gap").waitFor();
  await drop(page, "result.json", await solve(VALLEY));
  await page.getByRole("status").getByText("Proved optimal").waitFor();
});

test("typed numbers are read as the import would, and an odd list is marked in its own cell", async (context) => {
  const { plan } = WORKED.capacity;
  const demands = ["AB", "AC", "CB"].map(([from, to]) => ({ from, to, circuits: [1] }));
  const { page } = await showPlan(visit(context), { ...plan, tables: { ...plan.tables, demands } });
  await openTable(page, "Demands");
  const cell = page.locator(".grid-row").first().getByRole("gridcell").nth(2);
  for (const [typed, shown] of [
    ["1,200", "1,200"],
    ["2,5", "2.5"],
  ]) {
    await cell.click();
    await page.keyboard.type(`${typed}\n`);
    await cell.getByText(shown, { exact: true }).waitFor();
  }
  assert.deepEqual((await savedPlan(page)).tables.demands[0].circuits, [2.5]);
  await cell.click();
  await page.keyboard.type("3; 4\n");
  await page.getByText("One thing to mend").waitFor();
  assert.equal(await cell.getAttribute("aria-invalid"), "true");
});

test("references follow a pasted id, a blank clears its cell, and a revised matrix is asked about", async (context) => {
  const { page } = await showPlan(visit(context), WORKED.capacity.plan);
  await select(page, "Nodes", "A");
  await paste(page, "Alpha\n");
  await page.getByRole("gridcell", { name: "Alpha" }).waitFor();
  assert.equal(await solveToOptimum(page), `$${WORKED.capacity.optimum}`);

  await openTable(page, "Facilities");
  await page.locator(".grid-row").first().getByRole("gridcell").nth(3).click();
  await paste(page, "\n3\n");
  await page.locator(".grid-row").nth(1).getByText("3", { exact: true }).waitFor();
  assert.deepEqual(
    (await savedPlan(page)).tables.facilities.map(({ owned }) => owned),
    [undefined, 3, undefined],
  );

  await openTable(page, "Demands");
  await paste(page, "\tAlpha\tB\nAlpha\t\t7\nB\t\t\n");
  await page.getByLabel(/already has traffic/).selectOption("all");
  await button(page, "Import").click();
  assert.deepEqual((await savedPlan(page)).tables.demands, [{ from: "Alpha", to: "B", circuits: [7] }]);
});

test("a new site that can cover nothing says why", async (context) => {
  const tables = { areas: [{ id: "a", weight: 1 }], sites: [{ id: "S", covers: ["a"] }] };
  const { page } = await visit(context);
  await drop(page, "plan.json", { ...VALLEY, settings: { open: 1 }, tables });
  await addRow(page, "Sites", []);
  await page.getByText('"New 1" covers no area').waitFor();
});
