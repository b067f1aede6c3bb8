// An IP network in the page: simulating, editing a metric, cutting a link and optimising.
import assert from "node:assert/strict";
import { test } from "node:test";
import { DIAMOND } from "../worked.js";
import {
  button,
  drop,
  openPanel,
  save,
  savedPlan,
  select,
  showPlan,
  solveToOptimum,
  useBrowser,
} from "./harness.js";
import { between, placesOf } from "./places.js";

const visit = useBrowser();

function showsSimulated(page, peak) {
  const headline = page.locator(":not(.stale) > .headline").filter({ hasText: "Simulated" });
  return headline.locator("output").getByText(peak, { exact: true }).waitFor();
}

const legend = (page) => page.getByLabel("Legend").getByRole("button");

test("today's metrics are simulated at once, and again after each edit", async (context) => {
  const { page } = await showPlan(visit(context), DIAMOND);
  await showsSimulated(page, "120.0%");
  await legend(page).getByText("Overloaded").waitFor();

  await select(page, "Links", "AB");
  const card = page.getByLabel("Selection", { exact: true });
  assert.match(await card.locator(".demands").innerText(), /A → D\s+12 Gbit\/s/);
  await card.getByLabel("Metric today", { exact: true }).fill("3");
  await page.keyboard.press("Enter");
  await showsSimulated(page, "60.0%");
  await card.getByText("A → D, 50.0% of it").waitFor();
  assert.equal(await legend(page).getByText("Overloaded").count(), 0);
  await page.getByRole("button", { name: /^Undo/ }).click();
  await showsSimulated(page, "120.0%");
});

test("each half of a link shows its own direction, and a click cuts it", async (context) => {
  const { page } = await showPlan(visit(context), DIAMOND);
  await showsSimulated(page, "120.0%");
  const [a, b] = await placesOf(page, "Nodes", ["A", "B"]);
  for (const [end, utilisation] of [
    [a, "120.0%"],
    [b, "0%"],
  ]) {
    await page.mouse.move(...between(end, between(a, b)));
    await page.getByRole("tooltip").getByText(`Utilisation: ${utilisation}`).waitFor();
  }

  const failures = await openPanel(page, "Failures");
  await failures.getByText(/which loads A → B to 120.0%/).waitFor();
  await page.mouse.click(...between(a, between(a, b)));
  await failures.getByRole("heading", { name: "Failure of AB" }).waitFor();
  await failures.getByText("A → C, at 60.0%").waitFor();
  await legend(page).getByText("Up to the threshold").waitFor();
  assert.equal(await legend(page).getByText("Overloaded").count(), 0);
});

test("better metrics are listed, reported, kept in a saved file and made today's", async (context) => {
  const { page } = await showPlan(visit(context), {
    ...DIAMOND,
    settings: { ...DIAMOND.settings, max_changes: 2 },
  });
  assert.equal(await solveToOptimum(page), "60.0%");
  await page.getByRole("heading", { name: "Peak against changes" }).waitFor();
  const report = await save(page, "Report");
  assert.match(report, /With 1 metric changed, no link passes 80%.*Against today/s);
  assert.match(report, />Changed<\/text>/);
  assert.doesNotMatch(report, />Added<\/text>/);

  // The simulation must not take the place of a stored result.
  const { page: second } = await visit(context);
  await drop(second, "project.json", await save(page, "Save"));
  await second.getByRole("status").filter({ hasText: "Proved optimal" }).waitFor();

  await button(second, "Show the changes").click();
  await second.getByText("lowers the peak utilisation by 60.0 points").waitFor();
  await openPanel(second, "Result");
  await button(second, "Make them today's").click();
  await showsSimulated(second, "60.0%");
  assert.notDeepEqual((await savedPlan(second)).tables.links, DIAMOND.tables.links);
});

test("a difference of two peaks is given in points", async (context) => {
  const { page } = await showPlan(visit(context), DIAMOND);
  await solveToOptimum(page);
  assert.match(await save(page, "Report"), /Better than today by.{0,80}60\.0 pt/s);

  await page.getByLabel("Survive the failure of").selectOption("links");
  assert.equal(await solveToOptimum(page), "120.0%");
  const failures = await openPanel(page, "Failures");
  await failures.getByText("costs 60.0 points in peak utilisation").waitFor();
  // Each link that lacks bandwidth is named, as an item of the bill.
  assert.match(await save(page, "Report"), /What to build.*<td[^>]*>AB<\/td>.*Against today/s);
});
