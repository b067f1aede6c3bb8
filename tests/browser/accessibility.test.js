// Every screen, as axe judges it.
import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { withLock, WORKED } from "../worked.js";
import {
  button,
  drop,
  openLesson,
  openPanel,
  save,
  select,
  setSetting,
  solveToOptimum,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();
const isContrast = ({ id }) => id === "color-contrast";

/** axe gives up on contrast if the page changes under it. */
async function atRest(page) {
  const unfinished = page.locator(".working, [aria-busy=true]").or(page.getByText(/^(Solving|Saving)…$/));
  const content = () => page.locator(".app, main").first().innerHTML();
  for (let last; last !== (last = await content()) || (await unfinished.count()) > 0;)
    await page.waitForTimeout(200);
}

/** axe also gives up at text whose scrolling box is more than half out of sight. */
async function revealUnjudged(page, { incomplete }) {
  const selectors = incomplete.find(isContrast)?.nodes[0]?.target.flat();
  if (!selectors) return;
  const text = selectors.reduce((within, selector) => within.locator(selector), page);
  await text.first().evaluate((element) => element.scrollIntoView({ block: "center" }));
}

async function assertAccessible(page, screen) {
  await page.evaluate(axe.source);
  let violations;
  for (let tries = 0; !violations; tries++) {
    assert.ok(tries < 3, `${screen}: contrast was never judged`);
    await atRest(page);
    const found = await page.evaluate(() => globalThis.axe.run());
    if (found.passes.some(isContrast)) violations = found.violations;
    else await revealUnjudged(page, found);
  }
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  assert.deepEqual(
    serious.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${screen}: ${id} ${html} ${failureSummary}`),
    ),
    [],
  );
}

for (const [colorScheme, width] of [
  ["light", 1440],
  ["dark", 1440],
  ["light", 390],
]) {
  test(`no screen has a serious violation, in ${colorScheme} at ${width} pixels`, async (context) => {
    const { page } = await visit(context, { colorScheme, viewport: { width, height: 900 } });
    await drop(page, "plan.json", withLock(WORKED.capacity.plan, "facilities", "CB", "in"));
    await solveToOptimum(page);
    await select(page, "Facilities", "AB");
    await page.getByText("Doing without it").first().waitFor();
    await button(page, "View").click();
    await assertAccessible(page, "result");
    await button(page, "Solve after each edit").click();

    await button(await openPanel(page, "Today"), "Take the design on the map").click();
    await assertAccessible(page, "today");
    await button(page, "Copy the scenario").click();
    await page.keyboard.press("Enter");
    await setSetting(page, "Traffic growth", "2");
    await openPanel(page, "Result");
    await assertAccessible(page, "stale");
    await solveToOptimum(page);
    await button(await openPanel(page, "Sweep"), "Run the sweep").click();
    await page.locator("[aria-label=Points][aria-busy=false]").waitFor();
    for (const panel of ["Sweep", "Compare", "Failures"]) {
      await openPanel(page, panel);
      await assertAccessible(page, panel);
    }
    const report = await save(page, "Report");

    await drop(page, "nodes.csv", "Name,X,Y\nD,1,1\n");
    await page.getByRole("dialog").waitFor();
    await assertAccessible(page, "import");
    await page.keyboard.press("Escape");
    await button(page, "Trunkline: start page").click();
    await page.getByLabel("Your work").waitFor();
    await assertAccessible(page, "start");
    for (const name of ["conduit", "routing", "capacity", "simplex", "branch-and-bound"]) {
      await openLesson(page, name);
      await page.locator("main > :is(trunkline-planner, .playground)").scrollIntoViewIfNeeded();
      await page.getByRole("slider", { name: "Step" }).fill("11");
      // axe gives up on a field that is half scrolled out of sight.
      await page.getByRole("heading", { level: 1 }).scrollIntoViewIfNeeded();
      await assertAccessible(page, name);
    }
    await page.setContent(report);
    await assertAccessible(page, "report");
  });
}

test("on a phone, every menu opens within the screen", async (context) => {
  const width = 320;
  const { page } = await visit(context, { viewport: { width, height: 700 } });
  await drop(page, "plan.json", WORKED.conduit.plan);
  await solveToOptimum(page);
  const menus = await page.locator(".menu:visible").all();
  assert.ok(menus.length >= 4, `only ${menus.length} menus`);
  for (const menu of menus) {
    const toggle = menu.getByRole("button").first();
    await toggle.click();
    const box = await menu.getByRole("list").boundingBox();
    const name = await toggle.getAttribute("aria-label");
    assert.ok(box.x >= 0 && box.x + box.width <= width, `${name} starts at ${box.x}, ${box.width} wide`);
    await page.keyboard.press("Escape");
  }
});
