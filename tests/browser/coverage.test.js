// Coverage in the page: capacities, years, the least distance and roads.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  button,
  dropAll,
  openPanel,
  save,
  savePicture,
  select,
  setSetting,
  showPlan,
  showsOptimum,
  solveToOptimum,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();
const legend = (page) => page.getByLabel("Legend").getByRole("button");

/** West reaches a and b, East reaches b and c, and Far only c. */
const LINE = {
  trunkline: 1,
  planner: "coverage",
  settings: { goal: "budget", budgets: [7, 2, 7], radius: 2 },
  tables: {
    areas: [
      { id: "a", x: 0, y: 0, weight: 60 },
      { id: "b", x: 2, y: 0, weight: 50 },
      { id: "c", x: 6, y: 0, weight: 30 },
    ],
    sites: [
      { id: "West", x: 1, y: 0, capacity: 80, cost: 10 },
      { id: "East", x: 4, y: 0, capacity: 70, cost: 6 },
      { id: "Far", x: 7, y: 0, capacity: 40, cost: 3 },
    ],
  },
};

test("a roll-out is set against today's sites by what its last year covers", async (context) => {
  const { page } = await showPlan(visit(context), LINE);
  await solveToOptimum(page);
  const panel = await openPanel(page, "Today");
  await button(panel, "Take the design on the map").click();
  await panel.getByText("Against today, this design is just as good.").waitFor();
  await panel.getByText("compared by the figure “Covered weight”").waitFor();
  const report = await save(page, "Report");
  assert.match(report, /Against today, this is just as good/);
  assert.doesNotMatch(report, /Better than today by/);
});

test("a roll-out's report and picture name its years, its budgets and what is lost", async (context) => {
  const settings = { ...LINE.settings, first_year: 2027, weight_name: "households" };
  const { page } = await showPlan(visit(context), { ...LINE, settings });
  await solveToOptimum(page);
  const report = await save(page, "Report");
  assert.match(report, /in 2027, \d in 2028, \d in 2029\./);
  assert.match(report, /The recommended design: 2029\./);
  assert.match(report, /Budgets by year<\/dt><dd>\$7, \$2, \$7/);
  assert.match(report, /West, which loses 70 \(50\.0%\) of the covered households\./);
  assert.match(String(await savePicture(page, "map", "SVG")), />2027:</);
  assert.match(String(await savePicture(page, "Covered households by year", "SVG")), />2028</);
});

test("a roll-out has a slider for the year, says who serves whom, and gives way to the least distance", async (context) => {
  const { page } = await showPlan(visit(context), LINE);
  assert.equal(await solveToOptimum(page), "280");
  await page.getByLabel("Covered weight over all years").waitFor();
  await legend(page).getByText("Short of capacity").waitFor();
  await page.locator(".period-slider input").fill("2");
  await legend(page).getByText("Built earlier").waitFor();
  assert.equal(await legend(page).getByText("Short of capacity").count(), 0);

  await select(page, "Areas", "b");
  const card = page.getByLabel("Selection", { exact: true });
  await card.getByText("Served by East").waitFor();
  assert.match(await card.innerText(), /Served by West\s+20.*Served by East\s+30/s);
  await button(page, "Clear the selection").click();
  await (await openPanel(page, "Failures")).getByText(/West, which loses 70/).waitFor();

  await openPanel(page, "Result");
  await page.getByLabel("Goal", { exact: true }).selectOption("distance");
  await setSetting(page, "Sites to open", "3");
  await page
    .getByText(/Only the goal "budget" spends money year by year/)
    .first()
    .waitFor();
  await setSetting(page, "Budgets by year", "");
  await showsOptimum(page, "170");
  assert.equal(await page.getByRole("textbox", { name: "Reach", exact: true }).count(), 0);
});

test("lines that come with the places are roads to measure along", async (context) => {
  const { page } = await visit(context);
  // The two places are 1.1 km apart, and 23 km by the bridge.
  const coordinates = [
    [0, 0],
    [0, 0.1],
    [0.01, 0.1],
    [0.01, 0],
  ];
  const features = [{ type: "Feature", properties: {}, geometry: { type: "LineString", coordinates } }];
  await dropAll(page, {
    "towns.csv": "town,lon,lat,households\nLeft,0,0,700\nRight,0.01,0,400\n",
    "roads.geojson": JSON.stringify({ type: "FeatureCollection", features }),
  });
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Planner").selectOption("coverage");
  await dialog.getByText("Distances are measured along the 1 line").waitFor();
  await dialog.getByLabel("Lengths in").selectOption("km");
  await setSetting(page, "Sites to open", "1");
  await setSetting(page, "Reach", "20");
  await page.locator("dialog[aria-busy=false]").waitFor();
  await button(dialog, "Import").click();
  await dialog.waitFor({ state: "detached" });
  assert.equal(await solveToOptimum(page), "700");
  await legend(page).getByText("Road", { exact: true }).waitFor();
  await setSetting(page, "Reach", "24");
  await showsOptimum(page, "1,100");
});
