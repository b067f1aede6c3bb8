// The two jobs of docs/tutorial.md, step by step.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  button,
  choose,
  dropAll,
  openPanel,
  save,
  setSetting,
  solveToOptimum,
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

test("a protected backbone", async (context) => {
  const { page } = await visit(context);
  await startImport(page, ...(await filesOfTutorial(page, "backbone")), "capacity");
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
  const report = await save(page, "Report");
  assert.match(report, /Protection against failures costs €/);
});
