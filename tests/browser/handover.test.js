// A backbone over years, and one planner's design as the next one's plan.
import assert from "node:assert/strict";
import { test } from "node:test";
import { button, save, savedPlan, showPlan, solveToOptimum, useBrowser } from "./harness.js";

const visit = useBrowser();

async function nextStep(page, name) {
  await page.getByRole("region", { name: "Next step" }).getByRole("button", { name }).click();
  return page.getByRole("dialog");
}

async function finishImport(page) {
  await page.locator("dialog[aria-busy=false]").waitFor();
  await button(page.getByRole("dialog"), "Import").click();
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

test("sites are handed to a plan of their backhaul, which asks for the rate and the cores", async (context) => {
  const places = Object.entries({ West: [0, 0], East: [40, 0], North: [20, 30] }).map(([id, [x, y]]) => ({
    id,
    x,
    y,
  }));
  const tables = { areas: places.map((place) => ({ ...place, weight: 4000 })), sites: places };
  const settings = { open: 3, radius: 5, weight_name: "homes" };
  const { page } = await showPlan(visit(context), {
    trunkline: 1,
    planner: "coverage",
    title: "Three towns",
    settings,
    tables,
  });
  await solveToOptimum(page);
  const dialog = await nextStep(page, "Plan protected backhaul");
  await dialog.getByText("Answer 2 questions to go on.").waitFor();
  const [rate, cores] = [/each of the 12,000 homes/, "Which are the core sites?"].map((label) =>
    dialog.getByLabel(label),
  );
  await rate.fill("fast");
  await rate.press("Enter");
  await dialog.getByText(/"fast" is not a plain number/).waitFor();
  await rate.fill("2");
  await rate.press("Enter");
  await cores.selectOption("West");
  await cores.selectOption("North");
  await button(dialog, "Remove West").click();
  await finishImport(page);

  const plan = await savedPlan(page);
  assert.match(plan.notes, /a design of the plan "Three towns" for PoP placement/);
  assert.deepEqual(
    plan.tables.demands,
    ["West", "East"].map((from) => ({ from, to: "North", circuits: [8] })),
  );
  await solveToOptimum(page);
  await page.locator(".figures > div").filter({ hasText: "Failures survived" }).getByText("3").waitFor();
});

test("a backbone shows its calendar years, and hands its last one to routing", async (context) => {
  const tables = {
    nodes: [
      { id: "A", x: 0, y: 0 },
      { id: "B", x: 10, y: 0 },
    ],
    facilities: [{ id: "AB", from: "A", to: "B" }],
    demands: [{ from: "A", to: "B", circuits: [90] }],
    modules: [{ id: "100G", capacity: 100, cost: 5 }],
  };
  const settings = { years: [2030, 2031], yearly_growth: 1 };
  const { page } = await showPlan(visit(context), { trunkline: 1, planner: "capacity", settings, tables });
  await solveToOptimum(page);
  await page.getByRole("tab", { name: /^Orders/ }).click();
  await page.getByRole("gridcell", { name: "2031", exact: true }).waitFor();
  assert.match(await save(page, "Report"), /The recommended design: 2031\./);

  const dialog = await nextStep(page, "Route its traffic unsplit");
  await dialog.getByText(/holds in 2031/).waitFor();
  await finishImport(page);
  await page.locator(".figures > div").filter({ hasText: "Busiest trunk" }).getByText("90.0%").waitFor();
});
