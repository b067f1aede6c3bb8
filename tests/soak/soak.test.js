// A long day in one page: npm run soak. Memory is the browser's own count, which takes in the workers and their wasm.
import assert from "node:assert/strict";
import { test } from "node:test";
import { showPlan, solveToOptimum, useBrowser } from "../browser/harness.js";
import { hardPlan } from "../plans.js";
import { WORKED } from "../worked.js";

const [SOLVES, STOPS, SAMPLES] = [5000, 200, 5];
/** Between the first sample and the last. By the first, the undo steps and the shelf of results are full. */
const MAX_GROWTH_MEGABYTES = 3;
const MAX_WORKERS = 3;

const visit = useBrowser({}, ["--enable-blink-features=ForceEagerMeasureMemory"]);
// Only an isolated page may ask what it takes.
visit.host.headers = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

function installHelpers() {
  window.find = (selector) => document.getElementById("workbench").shadowRoot.querySelector(selector);
  window.until = async (holds) => {
    for (const start = Date.now(); !holds(); await new Promise((resolve) => setTimeout(resolve)))
      if (Date.now() - start > 30_000)
        throw new Error(`never: ${holds}, with ${window.find(".headline")?.textContent}`);
  };
}

/** Each edit is solved by itself. Every tenth is overtaken by the next, and must not be the one that stays. */
async function editAndSolve({ count, expected }) {
  const { find, until } = window;
  const growth = [...find(".settings").querySelectorAll("input")].find(
    ({ labels }) => labels[0].textContent === "Traffic growth",
  );
  const edit = async (value) => {
    growth.focus();
    growth.value = value;
    growth.dispatchEvent(new InputEvent("input", { bubbles: true }));
    await new Promise((resolve) => setTimeout(resolve));
    growth.blur();
  };
  for (let round = 1; round <= count; round++) {
    if (round % 10 === 0) {
      await edit(3);
      await new Promise((resolve) => setTimeout(resolve, round % 7));
    }
    const value = 1 + (round % 2);
    await edit(value);
    const isShown = () =>
      find(":not(.stale) > .headline:has(.badge.good) output")?.textContent === expected[value - 1];
    await until(isShown);
    if (round % 10 > 0) continue;
    await new Promise((resolve) => setTimeout(resolve, 60));
    if (!isShown()) throw new Error(`A later message replaced the result: ${find(".headline").textContent}`);
  }
}

/** Stops at any moment, from before a worker has the plan until after the first designs. */
async function startAndStop({ count }) {
  const { find, until } = window;
  for (let round = 0; round < count; round++) {
    find("button.primary").click();
    await until(() => find("button.stop"));
    await new Promise((resolve) => setTimeout(resolve, (round * 37) % 400));
    find("button.stop").click();
    await until(() => !find("button.stop"));
    if (find(".notice.error")) throw new Error(find(".notice.error").textContent);
  }
}

async function assertFlat(context, page, work, total, given = {}) {
  await page.evaluate(installHelpers);
  const megabytes = [];
  for (let sample = 1; sample <= SAMPLES; sample++) {
    await page.evaluate(work, { ...given, count: total / SAMPLES });
    await page.waitForTimeout(1000);
    megabytes.push((await page.evaluate(() => performance.measureUserAgentSpecificMemory())).bytes / 1e6);
    context.diagnostic(
      `after ${(sample * total) / SAMPLES}: ${megabytes.at(-1).toFixed(1)} MB, ${page.workers().length} workers`,
    );
    assert.ok(page.workers().length <= MAX_WORKERS);
  }
  assert.ok(megabytes.at(-1) - megabytes[0] <= MAX_GROWTH_MEGABYTES, megabytes.join(", "));
}

test(`${SOLVES} solves leave memory and workers flat, and each shows its own result`, async (context) => {
  const { plan, optimum, doubled } = WORKED.conduit;
  const { page } = await showPlan(visit(context), plan);
  await solveToOptimum(page);
  await assertFlat(context, page, editAndSolve, SOLVES, { expected: [`$${optimum}`, `$${doubled}`] });
});

test(`${STOPS} starts and stops leave memory and workers flat`, async (context) => {
  const { page } = await showPlan(visit(context), hardPlan());
  await page.getByLabel("Time limit").selectOption("600");
  await assertFlat(context, page, startAndStop, STOPS);
});
