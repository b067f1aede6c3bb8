// The ways in which the product gets into a page. The other tests all run under a sub-path.
import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { KNAPSACK_LP, VALLEY } from "../plans.js";
import { awaitOptimum, button, drop, solveToOptimum, useBrowser } from "./harness.js";

const visit = useBrowser({
  "/blank.html": "<!doctype html><title>Blank</title>",
});

test("the single file works from disk, extras included", async (context) => {
  const { page, requests } = await visit(context, {
    address: pathToFileURL("dist/trunkline.html").href,
    offline: true,
  });
  await button(page, "Long-distance access around Chicago").click();
  await awaitOptimum(page);
  await drop(page, "knapsack.lp", KNAPSACK_LP);
  await page.getByText("Ready to solve").waitFor();
  await solveToOptimum(page);
  await button(page, "Ask microlp for a second opinion").click();
  await page.getByLabel("Comparisons").getByText(/^14/).waitFor();
  await drop(page, "links.csv", "from,to\nBern,Basel\n");
  await page.getByRole("dialog").getByText("from GeoNames").waitFor();
  assert.ok(page.workers().length > 0);
  assert.deepEqual(
    requests.filter((url) => !/^(blob|data):|trunkline\.html$/.test(url)),
    [],
  );
});

test("the package solves in a page of its user's", async (context) => {
  const { page } = await visit(context, { address: "/blank.html" });
  const solveInPage = async (plan) =>
    (await import("/vendor/trunkline/browser.js")).solve(plan, { workers: 2 });
  const { status, objective } = await page.evaluate(solveInPage, VALLEY);
  assert.deepEqual([status, objective], ["optimal", 1200]);
});

test("a failed download of the engine gives a message, and the next try works", async (context) => {
  const { page } = await visit(context, {
    prepare: (page) => page.route("**/engine.wasm", (route) => route.abort()),
  });
  await drop(page, "plan.json", VALLEY);
  await page
    .getByRole("alert")
    .getByText(/Could not load engine\.wasm/)
    .waitFor();
  await page.unrouteAll();
  await drop(page, "plan.json", VALLEY);
  assert.equal(await solveToOptimum(page), "1,200");
});
