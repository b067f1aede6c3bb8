// What the page says before a user could be misled: placeholders, open questions and a browser that is too old.
import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { VALLEY } from "../plans.js";
import { openPanel, save, setSetting, showPlan, solveToOptimum, useBrowser } from "./harness.js";
import { SITE } from "./host.js";

const STREET = {
  trunkline: 1,
  planner: "conduit",
  settings: { cable_per_mile: 2 },
  tables: {
    nodes: [
      { id: "H", role: "hub", hub_cost: 900, x: 0, y: 0 },
      { id: "U", x: 3, y: 0 },
    ],
  },
};
const inline = `<script type="application/json">${JSON.stringify(STREET)}</script>`;
const visit = useBrowser({
  "/street.html": `<!doctype html><script src="${SITE}embed.js"></script><trunkline-planner autorun>${inline}</trunkline-planner>`,
});

test("a placeholder price is called one in the page, the report and the element, until it is given", async (context) => {
  const { page } = await showPlan(visit(context), STREET);
  await solveToOptimum(page);
  const warning = page.locator(".headline").getByText("This result rests on placeholder prices");
  await warning.click();
  assert.deepEqual(await page.locator(".headline li").allInnerTexts(), [
    "Conduit price (conduit_per_mile) at $10 per mile",
  ]);
  assert.match(
    await save(page, "Report"),
    /rest on placeholder prices.*What to build.*conduit_per_mile\) at \$10 per mile/s,
  );
  await setSetting(page, "Conduit price", "50");
  await warning.waitFor({ state: "detached" });
  await solveToOptimum(page);
  assert.doesNotMatch(await save(page, "Report"), /placeholder/);

  await page.goto(new URL("/street.html", page.url()).href);
  await page.getByText("at placeholder prices").waitFor();
});

test("a lone load is asked about, and the default's own value is an answer", async (context) => {
  const sites = [
    { id: "P", x: 0, y: 0 },
    { id: "A", x: 10, y: 0, erlangs: [40] },
  ];
  const plan = {
    trunkline: 1,
    planner: "access",
    settings: { pop: "P", period_minutes: 480 },
    tables: { sites },
  };
  const { page } = await showPlan(visit(context), plan);
  await page.getByText("Traffic", { exact: true }).click();
  await setSetting(page, "Length of a period", "");
  await page.getByText("If that is the busy hour").first().waitFor();
  await setSetting(page, "Length of a period", "60");
  await page.getByText("Ready to solve").waitFor();
});

test("a sweep's values are refused while a comma could be within a number", async (context) => {
  const { page } = await showPlan(visit(context), VALLEY);
  const values = (await openPanel(page, "Sweep")).getByRole("textbox", { name: /^Values/ });
  for (const [text, isRefused] of Object.entries({
    "1,000,000": true,
    "1,500": true,
    "1, 500": false,
    "1,2,3": false,
  })) {
    await values.fill(text);
    assert.equal(await values.getAttribute("aria-invalid"), String(isRefused), text);
  }
});

const AGES = {
  "WebAssembly with SIMD": () => (WebAssembly.validate = () => false),
  "compression streams": () => delete globalThis.DecompressionStream,
  "constructed style sheets": () => delete CSSStyleSheet.prototype.replaceSync,
};

for (const [lacking, script] of Object.entries(AGES)) {
  test(`a browser without ${lacking} is told so by the site, the single file and the element`, async (context) => {
    const { page } = await visit(context, { prepare: (page) => page.addInitScript(script) });
    for (const address of [
      page.url(),
      new URL("/street.html", page.url()),
      pathToFileURL("dist/trunkline.html"),
    ]) {
      await page.goto(String(address));
      await page.getByText(new RegExp(`too old.*lacks ${lacking}\\.`)).waitFor();
      assert.deepEqual([await page.locator(".app").count(), page.workers()], [0, []]);
    }
  });
}
