// The time slots of rings in the page.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { save, select, showPlan, solveToOptimum, useBrowser } from "./harness.js";

const visit = useBrowser();

test("the chart of time slots follows the selected ring", async (context) => {
  const { page } = await showPlan(visit(context), readFileSync("examples/rings-3-paper.json", "utf8"));
  await solveToOptimum(page);
  const chart = page.getByRole("group", { name: /^Time slots of ring/ });
  const first = await chart.getAttribute("aria-label");
  assert.match(await chart.textContent(), /Slot 1/);

  await page
    .getByRole("tab", { name: /^Rings \d/ })
    .last()
    .click();
  const built = await page.locator(".grid-row > :nth-child(2)").allInnerTexts();
  const other = built.find((ring) => !first.endsWith(` ${ring}`));
  await select(page, "Candidate rings", other);
  await page.getByRole("group", { name: `Time slots of ring ${other}` }).waitFor();
});

test("the report states that slots may not change, though the design's price does not show it", async (context) => {
  const plan = JSON.parse(readFileSync("examples/rings-4-czechia.json", "utf8"));
  plan.settings.slot_interchange = false;
  const { page } = await showPlan(visit(context), plan);
  await solveToOptimum(page);
  assert.match(await save(page, "Report"), /Slot interchange<\/dt><dd>No/);
});
