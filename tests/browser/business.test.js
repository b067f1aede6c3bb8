// A fibre town in the page: its business case, a home's path, and its report.
import assert from "node:assert/strict";
import { test } from "node:test";
import { WORKED } from "../worked.js";
import {
  button,
  download,
  openPanel,
  placesOf,
  save,
  savedPlan,
  setSetting,
  showPlan,
  showsOptimum,
  solveToOptimum,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();
const { plan } = WORKED.fibre;

async function solved(context, town) {
  const { page } = await showPlan(visit(context), town);
  await solveToOptimum(page);
  return page;
}

test("the business case follows its inputs, leaves the design alone, and sets the values in one step", async (context) => {
  const terms = {
    revenue_per_customer: 3,
    cost_per_customer: 0.5,
    upkeep: 0,
    connection_cost: 10,
    build_years: 1,
    discount_rate: 1,
    horizon: 4,
  };
  const page = await solved(context, { ...plan, settings: { ...plan.settings, ...terms } });
  await button(page, "Solve").waitFor();
  const panel = await openPanel(page, "Payback");
  await panel.getByText("This rests on placeholders").waitFor();
  await setSetting(page, "Take-up by year", "25, 150");
  await panel.getByText(/Item 2: It must be at most/).waitFor();
  await setSetting(page, "Take-up by year", "25, 50");
  // As worked out in tests/node/business.test.js.
  await panel.getByText(/net present value is −\$9.50.*pays back in year 3/).waitFor();
  assert.equal(await panel.getByText("This rests on placeholders").count(), 0);
  assert.equal((await download(page, "Save as a workbook")).subarray(0, 2).toString(), "PK");

  const before = await savedPlan(page);
  await button(panel, "Use that as each home's value").click();
  await page.getByText("The value of 3 rows is now $7.50 for each home.").waitFor();
  await openPanel(page, "Result");
  // No home pays now, so all five are left out.
  await showsOptimum(page, "$37.50");
  await button(page, "Undo the setting of values").click();
  await showsOptimum(page, "$54");
  assert.deepEqual(await savedPlan(page), before);
});

test("a click on a home shows its fibre path and its cost at the margin", async (context) => {
  const page = await solved(context, plan);
  const [home] = await placesOf(page, "Nodes", ["A"]);
  await page.mouse.click(...home);
  // Its drop is 2, its homes 2, its splitter 1, and its fibres 2 + 10.
  await page.locator(".why .facts > div", { hasText: /Cost at the margin\s*\$17/ }).waitFor();
  await page.locator(".map-highlight.serving line").nth(1).waitFor({ state: "attached" });
  assert.equal(await page.locator(".map-highlight.serving line").count(), 2);
  await button(page, "Clear the selection").click();
  await page.locator(".map-highlight.serving").waitFor({ state: "detached" });
});

test("at street level the world's outlines give way, and the report leads with what is paid", async (context) => {
  const nodes = plan.tables.nodes.map(({ x, y, ...node }) => ({
    ...node,
    lon: 27 + x / 5e3,
    lat: 60.46 + y / 1e4,
  }));
  const page = await solved(context, { ...plan, credit: "© A surveyor", tables: { ...plan.tables, nodes } });
  assert.equal(await page.locator(".map-credit").innerText(), "© A surveyor");
  const report = await save(page, "Report");
  const text = report
    .replace(/<style.*<\/style>/s, "")
    .replace(/<[^>]+>/g, " ")
    .replace(/\s+/g, " ");
  assert.match(text, /Cost per home passed \$12.25 Cost per home connected \$224.50 Cost to build \$49 /);
  assert.match(text, /© A surveyor.*In all \$49 .*left out is worth \$5.*The business case.*Year by year/);
  assert.doesNotMatch(text, /Natural Earth/);
  assert.doesNotMatch(text.slice(text.indexOf("Assumptions")), /Discount rate/);
});
