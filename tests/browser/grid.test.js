// Ranges, the clipboard, ids and drafts.
import assert from "node:assert/strict";
import { test } from "node:test";
import { VALLEY } from "../plans.js";
import { WORKED } from "../worked.js";
import { button, dropAll, savedPlan, select, showPlan, until, useBrowser } from "./harness.js";
import { drag } from "./places.js";

const visit = useBrowser();
const CLIPBOARD = { permissions: ["clipboard-read", "clipboard-write"] };

const open = async (context, plan) => (await showPlan(visit(context, CLIPBOARD), plan)).page;
const cell = (page, name) => page.getByRole("gridcell", { name, exact: true });
const header = (page, name) => page.getByRole("rowheader", { name, exact: true });
const withAreas = (areas) => ({ ...VALLEY, tables: { ...VALLEY.tables, areas } });

async function middleOf(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2];
}

async function copy(page) {
  await page.keyboard.press("Control+c");
  return page.evaluate(() => navigator.clipboard.readText());
}

test("a range is selected by shift-click, drag, keys, row headers and Ctrl+A", async (context) => {
  const page = await open(context, VALLEY);
  await cell(page, "20").click();
  assert.equal(await copy(page), "20");
  await cell(page, "400").click({ modifiers: ["Shift"] });
  assert.equal(await copy(page), "300\t0\t20\n400\t0\t10\n");
  assert.equal(await page.getByRole("gridcell", { selected: true }).count(), 6);

  await drag(page, await middleOf(cell(page, "500")), await middleOf(cell(page, "10")));
  assert.equal(await copy(page), "400\t0\t10\n500\t0\t0\n");

  await cell(page, "Top").click();
  for (const key of ["Shift+End", "Shift+ArrowUp", "Shift+ArrowRight"]) await page.keyboard.press(key);
  assert.equal(await copy(page), "Top\t300\nUpper\t400\n");
  await page.keyboard.press("Escape");
  assert.equal(await copy(page), "Top");

  await drag(page, await middleOf(header(page, "2")), await middleOf(header(page, "3")));
  assert.equal(await copy(page), "Upper\t400\t0\t10\t\nLower\t500\t0\t0\t\n");
  await page.keyboard.press("Control+a");
  await button(page, "Delete 3 rows").waitFor();
});

test("a range of a sorted, filtered table clears or deletes what it shows, in one step", async (context) => {
  const distances = [{ site: "North", area: "Lower", distance: 1 }];
  const settings = { ...VALLEY.settings, unlisted: "measured" };
  const plan = { ...VALLEY, settings, tables: { ...VALLEY.tables, distances } };
  const page = await open(context, plan);
  for (let click = 0; click < 2; click++) await page.getByRole("columnheader", { name: "Weight" }).click();
  await cell(page, "Lower").click();
  await cell(page, "10").click({ modifiers: ["Shift"] });
  await page.keyboard.press("Delete");
  assert.deepEqual((await savedPlan(page)).tables.areas, [
    plan.tables.areas[0],
    { id: "Upper" },
    { id: "Lower" },
  ]);
  await page.keyboard.press("Control+z");
  assert.deepEqual(await savedPlan(page), plan);

  await page.getByLabel("Filter rows").fill("er");
  await cell(page, "Upper").click();
  await page.keyboard.press("Control+a");
  await page.keyboard.press("Delete");
  await page.getByText(/^Deleted 2 rows from Areas\..*1 in Distances/).waitFor();
  assert.deepEqual((await savedPlan(page)).tables.areas, [plan.tables.areas[0]]);
  await page.keyboard.press("Control+z");
  assert.deepEqual(await savedPlan(page), plan);
});

test("text stays text on the clipboard", async (context) => {
  const ids = ["=1+1", "@home", "007", "1-2", '"Old" Town', "a\tb"];
  const plan = withAreas(ids.map((id, y) => ({ id, x: -1.5, y, weight: 1 })));
  const page = await open(context, plan);
  await cell(page, "=1+1").click();
  await page.keyboard.press("Shift+End");
  assert.equal(await copy(page), `'=1+1\n'@home\n="007"\n="1-2"\n"""Old"" Town"\n"a\tb"\n`);
  await page.keyboard.press("Control+v");
  await button(page, "Undo the paste").waitFor();
  assert.deepEqual((await savedPlan(page)).tables, plan.tables);
});

for (const [planner, { plan }] of Object.entries(WORKED)) {
  test(`${planner}: every table is copied, cleared and pasted back as it was`, async (context) => {
    const page = await open(context, plan);
    for (const tab of await page.getByLabel("Tables").getByRole("tab").all()) {
      if ((await tab.locator("small").innerText()) === "0") continue;
      await tab.click();
      await page.getByRole("gridcell").first().click();
      await page.keyboard.press("Control+a");
      await copy(page);
      await page.getByRole("gridcell").last().click();
      await page
        .getByRole("gridcell")
        .first()
        .click({ modifiers: ["Shift"] });
      await page.keyboard.press("Delete");
      await button(page, "Undo the clearing of cells").waitFor();
      await page.keyboard.press("Control+v");
      await button(page, "Undo the paste").waitFor();
    }
    assert.deepEqual((await savedPlan(page)).tables, plan.tables);
  });
}

test("Solve hands the keyboard to the bad cell, whatever was selected", async (context) => {
  const page = await open(context, VALLEY);
  await cell(page, "400").click();
  await page.keyboard.type("-4\n");
  for (const [table, id, weight] of [
    ["Areas", "Top", -5],
    ["Sites", "South", 7],
  ]) {
    await page.locator(".problems").waitFor();
    await select(page, table, id);
    await button(page, "Solve").click();
    await page.locator(".grid:focus .cursor.invalid").waitFor();
    await page.keyboard.type(`${weight}\n`);
    await until(async () => (await savedPlan(page)).tables.areas[1].weight === weight);
  }
});

test("a taken or empty id is refused at its cell, so that references follow the next one", async (context) => {
  const page = await open(context, WORKED.capacity.plan);
  await cell(page, "A").click();
  await page.keyboard.type("B\n");
  await page.getByRole("grid").getByText("Row 2 has the id “B” already.").waitFor();
  await page.keyboard.press("Delete");
  await page.keyboard.press("Enter");
  await page.getByRole("grid").getByText("A row needs an id").waitFor();
  await page.keyboard.type("Z\n");
  const { nodes, demands } = (await savedPlan(page)).tables;
  assert.deepEqual(
    [nodes.map(({ id }) => id), demands.map(({ from, to }) => from + to)],
    [
      ["Z", "B", "C"],
      ["ZB", "ZC"],
    ],
  );
});

test("Escape in any field of the import step drops its draft and keeps the step", async (context) => {
  const { page } = await visit(context);
  await dropAll(page, {
    "nodes.csv": "Name,X,Y\nA,0,0\nB,10,0\n",
    "trunks.csv": "From,To,Bandwidth (Mbit/s),Delay (s)\nA,B,lots,1\n",
    "circuits.csv": "From,To,Bandwidth (Mbit/s)\nA,B,10\n",
  });
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Planner").selectOption("routing");
  await page.locator("dialog[aria-busy=false]").waitFor();
  for (const kind of [".preview thead", ".preview tbody", ".setting"])
    assert.notEqual(await dialog.locator(`${kind} :is(input, select)`).count(), 0, kind);
  for (const field of await dialog.locator("input[type=text], select").all()) {
    const before = await field.inputValue();
    await field.focus();
    if (await field.evaluate(({ localName }) => localName === "input")) await page.keyboard.type("9");
    for (let press = 0; press < 3; press++) await page.keyboard.press("Escape");
    await until(async () => (await field.inputValue()) === before);
  }
  await dialog.getByRole("heading", { name: "Import" }).press("Escape");
  await dialog.waitFor({ state: "detached" });
});
