// The jobs of docs/tutorial.md, step by step.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  button,
  choose,
  download,
  dropAll,
  openPanel,
  save,
  setSetting,
  solveToOptimum,
  until,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();
const TUTORIAL = readFileSync("docs/tutorial.md", "utf8");

/** A figure in the tutorial is what the page shows. */
function assertTold(figure) {
  assert.ok(TUTORIAL.includes(figure), figure);
}

/** As a reader gets them: by the links on the tutorial's page. */
async function filesOfTutorial(page, ...names) {
  await page.evaluate(() => (location.hash = "#docs/tutorial"));
  const files = [];
  for (const name of names) {
    const [file] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name }).click(),
    ]);
    files.push({ name: file.suggestedFilename(), buffer: readFileSync(await file.path()), mimeType: "" });
  }
  await button(page, "Trunkline: start page").click();
  return files;
}

async function startImport(page, { name, buffer }, planner) {
  await dropAll(page, { [name]: buffer });
  await page.getByRole("dialog").getByLabel("Planner").selectOption(planner);
  await page.locator("dialog[aria-busy=false]").waitFor();
  return page.getByRole("dialog");
}

async function finishImport(page) {
  await page.locator("dialog[aria-busy=false]").waitFor();
  await button(page.getByRole("dialog"), "Import").click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

async function setAll(page, settings) {
  for (const [label, text] of Object.entries(settings)) await setSetting(page, label, text);
}

function figure(page, label) {
  return page.locator(".figures > div").filter({ hasText: label }).locator("dd").innerText();
}

/** For a search that goes on long after it has a good design. */
async function solveUntil(page, isGood) {
  await button(page, "Solve").click();
  await until(isGood);
  // It may have ended by itself.
  await button(page, "Stop").evaluateAll((buttons) => buttons.forEach((stop) => stop.click()));
  await button(page, "Solve").waitFor();
}

async function priceClass(page, name, price) {
  await page.getByRole("tab", { name: /^Classes/ }).click();
  await page.getByRole("gridcell", { name, exact: true }).click();
  await page.keyboard.press("ArrowRight");
  await page.keyboard.type(price, { delay: 10 });
  await page.keyboard.press("Enter");
}

test("fibre to every home of a town", async (context) => {
  const { page } = await visit(context);
  const [{ name, buffer }] = await filesOfTutorial(page, /^map$/);
  await dropAll(page, { [name]: buffer });
  const dialog = page.getByRole("dialog");
  assert.equal(await dialog.getByLabel("Planner").inputValue(), "fibre");
  for (const kind of [/^shed/, /^garage/, /^barn/, /^motorway/])
    assert.equal(await dialog.getByRole("checkbox", { name: kind }).isChecked(), false);
  assert.equal(await dialog.getByLabel("Read building:flats as").inputValue(), "homes");
  await finishImport(page);
  await button(page, "Leave it in the middle").click();
  for (const group of ["Trenches", "Equipment"]) await page.locator("summary").getByText(group).click();
  await setAll(page, { "Trench price": "50", "Cabinet cost": "400" });
  await priceClass(page, "secondary", "90");
  await priceClass(page, "track", "20");
  await button(page, "Solve").click();
  assertTold(`passes ${await figure(page, /^Homes passed/)} homes`);
  // The search goes on for the last fraction of a per cent.
  const told = Number(/at about \$([\d,]+) each/.exec(TUTORIAL)[1].replace(",", ""));
  const perHome = async () => Number((await figure(page, "Cost per home passed")).replace(/[^\d.]/g, ""));
  await until(async () => Math.abs((await perHome()) / told - 1) < 0.01);
  // It may have ended by itself.
  await button(page, "Stop").evaluateAll((buttons) => buttons.forEach((stop) => stop.click()));
  await button(page, "Solve").waitFor();
  await button(page, "Export").click();
  const layers = await download(page, "GeoPackage");
  assert.match(layers.toString("latin1"), /CREATE TABLE "feeder"/);

  const paysBack = async (year) => {
    const text = `pays back in year ${year}`;
    assertTold(text);
    await (await openPanel(page, "Payback")).getByText(text).waitFor();
  };
  await openPanel(page, "Payback");
  await setSetting(page, "Revenue per customer", "45");
  await paysBack(10);
  await button(page, "Use that as each home's value").click();
  await openPanel(page, "Result");
  assertTold("about 460 homes");
  await until(async () => Math.abs(Number(await figure(page, /^Homes passed/)) - 460) < 10);
  await button(page, "Solve").waitFor();
  await paysBack(7);
  assert.match(await save(page, "Report"), /Cost per home connected.*The business case/s);
});

test("a fibre build under a budget, and the digging for it", async (context) => {
  const { page } = await visit(context);
  const [towns, ducts] = await filesOfTutorial(page, "towns", "ducts");
  const dialog = await startImport(page, towns, "coverage");
  await dialog.getByLabel("Goal").selectOption("budget");
  await dialog.getByLabel("Lengths in").selectOption("km");
  await setAll(page, { Budget: "4000000", Reach: "12" });
  await finishImport(page);
  assertTold(await solveToOptimum(page));
  await page.getByRole("heading", { name: "Coverage against spending" }).waitFor();

  await page.getByLabel("Goal", { exact: true }).selectOption("target");
  const cost = page
    .locator(":not(.stale) > .headline")
    .filter({ hasText: "Proved optimal" })
    .getByLabel("Cost of the sites");
  assertTold(await cost.innerText());
  await page.getByLabel("Goal", { exact: true }).selectOption("budget");
  await page
    .locator(":not(.stale) > .headline")
    .filter({ hasText: "Proved optimal" })
    .getByLabel("Covered weight")
    .waitFor();
  const report = await save(page, "Report");
  assert.match(report, /Coverage against spending.*Budget<\/dt><dd>€4,000,000/s);
  assert.doesNotMatch(report, /Sites to open|Share to cover/);

  await choose(page, "Export", "New plan from the open sites");
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(dialog, "Add files").click(),
  ]);
  await chooser.setFiles(ducts);
  await dialog.getByLabel("Is there conduit along the lines").selectOption("yes");
  await dialog.getByLabel("May links also run straight").selectOption("yes");
  await finishImport(page);
  await setAll(page, {
    "Conduit price": "37000",
    "Cable price": "500",
    "Hub cost": "400000",
    "Demand between hubs": "2",
  });
  assertTold(await solveToOptimum(page));
  assertTold((await figure(page, "Length to dig")).replace(/\s/, " "));
  const second = await save(page, "Report");
  assert.match(second, /Existing conduit.*were not given/s);
});

test("a roll-out over three years, and its protected backhaul", async (context) => {
  const { page } = await visit(context);
  const dialog = await startImport(page, ...(await filesOfTutorial(page, "towns")), "coverage");
  await dialog.getByLabel("Goal").selectOption("budget");
  await dialog.getByLabel("Lengths in").selectOption("km");
  await setSetting(page, "Reach", "15");
  await finishImport(page);
  await page.locator("summary").getByText("Capacity, resilience and years").click();
  await setAll(page, {
    "Budgets by year": "1500000; 1500000; 1500000",
    "Capacity of a site": "60000",
    "Sites in reach of an area": "2",
  });
  const told = Number(/about ([\d,]+) households are served/.exec(TUTORIAL)[1].replace(",", ""));
  const served = async () => Number((await figure(page, /^Covered weight/)).replace(/\D/g, ""));
  await solveUntil(page, async () => Math.abs((await served()) / told - 1) < 0.05);
  const total = (await served()).toLocaleString("en");

  await page.getByRole("button", { name: "Plan protected backhaul" }).click();
  await dialog.getByLabel(`from each of the ${total}`).fill("2");
  await page.keyboard.press("Enter");
  for (const core of ["Rennes", "Brest"])
    await dialog.getByLabel("Which are the core sites?").selectOption(core);
  await finishImport(page);
  await solveUntil(page, () => figure(page, "Failures survived"));
  await (await openPanel(page, "Failures")).getByText("No single link loses anything.").waitFor();
});

test("a protected backbone", async (context) => {
  const { page } = await visit(context);
  await startImport(page, ...(await filesOfTutorial(page, /^backbone$/)), "capacity");
  assert.equal(await page.getByRole("dialog").getByLabel("Unit of Route (km)").inputValue(), "km");
  await finishImport(page);
  await setAll(page, { Module: "100", "Highest utilisation": "90" });
  assertTold(await solveToOptimum(page));
  const failures = await openPanel(page, "Failures");
  await button(failures, "Protect against any link's failure").click();
  await button(failures, "See why").click();
  await page.getByText(/bridges, which no capacity can protect: Białystok - Suwałki/).waitFor();

  await page.getByRole("tab", { name: /^Facilities/ }).click();
  await page.getByLabel("Filter rows").fill("Suwałki");
  await page.getByRole("gridcell", { name: "Yes", exact: true }).dblclick();
  await page.getByRole("grid").getByRole("combobox").selectOption("No");
  await openPanel(page, "Failures");
  assertTold(await failures.getByLabel("Protection").locator(".trial strong").innerText());
  await failures.getByText("The worst link is Białystok - Suwałki").waitFor();
  assert.match(await save(page, "Report"), /Protection against failures costs €.*that has not been checked/s);

  const check = (await openPanel(page, "Result")).getByRole("region", { name: "Under IP routing" });
  await button(check, "Check under IP routing").click();
  await check.getByRole("heading", { name: "To add, with the best metrics" }).waitFor();
  const [peak] = /[\d.]+%(?= when)/.exec(await check.locator(".finding").first().innerText());
  assertTold(`loads a link to ${peak}`);
  assert.match(await save(page, "Report"), /as the next section shows.*Under IP routing/s);
});
