// A plan's own units and names, and a report for its client.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { VALLEY } from "../plans.js";
import { WORKED } from "../worked.js";
import {
  button,
  download,
  openPanel,
  save,
  savedPlan,
  select,
  setSetting,
  showPlan,
  showsOptimum,
  solveToOptimum,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();
const example = (name) => JSON.parse(readFileSync(`examples/${name}.json`, "utf8"));
const textOf = (html) =>
  html
    .replace(/<style.*?<\/style>/s, "")
    .replace(/<[^>]+>/g, " ")
    .replace(/\s+/g, " ");
const withSettings = (plan, settings) => ({ ...plan, settings: { ...plan.settings, ...settings } });

async function copyScenario(page, name) {
  await button(page, "Copy the scenario").click();
  await page.keyboard.type(`${name}\n`);
}

test("a price by distance is shown and typed in the plan's unit of length", async (context) => {
  const { page } = await showPlan(
    visit(context),
    withSettings(WORKED.conduit.plan, { units: "m", currency: "€" }),
  );
  await page
    .locator(".setting", { hasText: "Conduit price" })
    .getByText("€ per m", { exact: true })
    .waitFor();
  await setSetting(page, "Conduit price", "45");
  assert.equal((await savedPlan(page)).settings.conduit_per_mile, 72_420.48);
  await setSetting(page, "Conduit price", "€35,000 per km");
  await page.waitForFunction(
    (input) => input.value === "35",
    await page.getByRole("textbox", { name: "Conduit price" }).elementHandle(),
  );
});

for (const [name, own, foreign] of [
  ["access-4-belgium", /10GE/, /DS[13]|mile/],
  ["rings-4-czechia", /10GE/, /DS3|OC-48|mile/],
  ["capacity-3-italy", /wavelengths/, /modules|circuits|Blocking/i],
  ["coverage-4-portugal", /households/, /weight|Greediness/i],
  ["expansion-3-austria", /2027/, /year 0|circuits|mile/i],
]) {
  test(`${name}: the page and the report use the plan's own words`, async (context) => {
    const { page } = await showPlan(visit(context), example(name));
    await page.getByLabel("Time limit", { exact: true }).selectOption("2");
    await button(page, "Solve").click();
    await button(page, "Save result").waitFor();
    for (const text of [await page.locator(".panes").innerText(), textOf(await save(page, "Report"))]) {
      assert.match(text, own);
      assert.doesNotMatch(text, foreign);
    }
  });
}

test("the report compares scenarios as the page does, whichever is open", async (context) => {
  const { page } = await showPlan(
    visit(context),
    withSettings(VALLEY, { open: 1, site_cost: 10, target_share: 1 }),
  );
  await solveToOptimum(page);
  await copyScenario(page, "Target");
  await page.getByLabel("Goal").selectOption("target");
  await showsOptimum(page, "$20");
  const finding = "Against Base, Target costs $10 more (100.0%)";
  await (await openPanel(page, "Compare")).getByText(finding).waitFor();
  await button(page, "Base").click();
  await page.getByText(finding).waitFor();
  assert.ok(textOf(await save(page, "Report")).includes(finding));
  await page.getByLabel("From").selectOption("Target");
  await page.getByText("Against Target, Base lowers the covered weight by 300").waitFor();
  assert.match(textOf(await save(page, "Report")), /Against Target, Base lowers/);
});

test("scenarios in two currencies are each shown in their own, with no difference", async (context) => {
  const { plan, optimum } = WORKED.capacity;
  const { page } = await showPlan(visit(context), withSettings(plan, { currency: "€" }));
  await solveToOptimum(page);
  await copyScenario(page, "Dollars");
  await page.getByText("Units", { exact: true }).click();
  await setSetting(page, "Currency", "$");
  const panel = await openPanel(page, "Compare");
  await panel.getByText("no difference in money").waitFor();
  assert.deepEqual(await panel.locator("tbody tr").first().locator("td").allInnerTexts(), [
    `€${optimum}`,
    `$${optimum}`,
    "",
  ]);
});

test("the report takes a client, a logo and a summary, leaves sections out, and the project keeps all that", async (context) => {
  const { page } = await showPlan(visit(context), WORKED.capacity.plan);
  await solveToOptimum(page);
  assert.match(await save(page, "Report"), /<h2>Failures.*Nothing is protected/s);
  await button(page, "Client, logo and sections of the report").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Client").fill("Acme <b>& Sons");
  await dialog.getByLabel("Summary").fill("Buy little.");
  await dialog.locator("[type=file]").setInputFiles("www/public/icon-192.png");
  await dialog.getByAltText("The logo").waitFor();
  await dialog.getByLabel("Failures").uncheck();
  const report = (await download(page, "Save the report")).toString();
  assert.match(report, /<img src="data:image\/png.*For Acme &lt;b>&amp; Sons.*Buy little.*Proven gap/s);
  assert.doesNotMatch(report, /<h2>Failures/);
  await page.getByText("Saved in this browser").waitFor();
  await page.reload();
  await page.getByText("Proved optimal").waitFor();
  assert.match(await save(page, "Report"), /For Acme/);
});

test("an edit that rescales routing's score says so beside it", async (context) => {
  const { page } = await showPlan(visit(context), WORKED.routing.plan);
  await solveToOptimum(page);
  await select(page, "Trunks", "AC");
  await page.locator(".grid-row").first().getByRole("gridcell").nth(5).click();
  await page.keyboard.type("0.5\n");
  await page.locator(".headline").getByText("The least total delay D₀ went from").waitFor();
});
