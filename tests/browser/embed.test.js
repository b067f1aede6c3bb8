// <trunkline-planner> in other people's pages.
import assert from "node:assert/strict";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { hardPlan, VALLEY } from "../plans.js";
import { button, setSetting, showPlan, until, useBrowser } from "./harness.js";
import { SITE } from "./host.js";

const visit = useBrowser({ "/plan.json": JSON.stringify(VALLEY), "/hard.json": JSON.stringify(hardPlan()) });
const { host } = visit;

const script = (origin = "") => `<script src="${origin}${SITE}embed.js"></script>`;
const planner = (attributes, content = "") =>
  `<trunkline-planner ${attributes}>${content}</trunkline-planner>`;
const inline = (plan) => `<script type="application/json">${JSON.stringify(plan)}</script>`;

function listen() {
  window.results = [];
  window.violations = [];
  document.addEventListener("result", ({ detail }) => window.results.push(detail));
  document.addEventListener("securitypolicyviolation", ({ violatedDirective }) =>
    window.violations.push(violatedDirective),
  );
  window.namesBefore = Object.keys(window);
}

function show(context, html, options) {
  host.pages["/page.html"] = `<!doctype html>${html}`;
  return visit(context, { address: "/page.html", prepare: (page) => page.addInitScript(listen), ...options });
}

/** Waits for so many `result` events. */
async function objectives(page, count) {
  await until(async () => (await page.evaluate(() => window.results.length)) >= count);
  return page.evaluate(() => window.results.map(({ objective }) => objective));
}

test("two lines solve a plan, tell the page, and solve again when the reader changes a setting", async (context) => {
  const { page } = await show(context, script() + planner('src="plan.json" settings="open" autorun'));
  assert.deepEqual(await objectives(page, 1), [1200]);
  await page.getByRole("status").getByText("Proved optimal").waitFor();
  await page.getByLabel("Legend").getByText("Open site").waitFor();
  assert.equal(await page.getByRole("textbox").count(), 1);
  await setSetting(page, "Sites to open", "1");
  assert.deepEqual(await objectives(page, 2), [1200, 900]);
  assert.deepEqual(await page.evaluate(() => window.results[1].tables.open.map(({ site }) => site)), [
    "Middle",
  ]);

  const [site] = await Promise.all([
    page.context().waitForEvent("page"),
    page.getByRole("link", { name: "Open in the workbench" }).click(),
  ]);
  assert.equal(await site.getByRole("textbox", { name: "Sites to open" }).inputValue(), "1");
});

test("each view takes an inline plan or a named example, and follows its attributes as they change", async (context) => {
  const { page } = await show(
    context,
    `<input autofocus>${script()}${planner('view="full" settings="radius"', inline(VALLEY))}`,
  );
  const set = (name, value) =>
    page
      .locator("trunkline-planner")
      .evaluate((element, [name, value]) => element.setAttribute(name, value), [name, value]);
  await page.getByText("Ready to solve").waitFor();
  assert.equal(await page.evaluate(() => document.activeElement.tagName), "INPUT");
  assert.equal(await page.getByLabel("Settings").getByRole("textbox").count(), 1);
  await button(page, "Solve").click();
  assert.deepEqual(await objectives(page, 1), [1200]);
  await set("theme", "dark");
  await page.locator(".app.dark").getByText("Proved optimal").waitFor();
  assert.deepEqual(await page.evaluate(() => indexedDB.databases()), []);

  await set("view", "steps");
  await button(page, "Step forward").click();
  assert.deepEqual(await objectives(page, 2), [1200, 1200]);
  await page
    .locator("trunkline-planner > script")
    .evaluate((json) => (json.text = json.text.replace('"open":2', '"open":1')));
  assert.deepEqual(await objectives(page, 3), [1200, 1200, 900]);
  await set("settings", "growth");
  await set("example", "rings-paper");
  await objectives(page, 4);
  assert.equal(await page.evaluate(() => window.results[3].planner), "rings");
  await page.evaluate(() => (document.body.style.visibility = "hidden"));
  assert.equal(await page.locator(".player").isVisible(), false);
});

test("a mistake in the markup is named in the element's place", async (context) => {
  const mistakes = {
    'src="nowhere.json"': "Could not load nowhere.json (status 404)",
    'example="germany"': "coverage-germany",
    'src="plan.json" view="list"': "not one of: map, full, steps",
    'src="plan.json" settings="opne"': 'The attribute settings has "opne"',
    'src="plan.json" time-limit="soon"': "not a number above 0",
    "": "It needs a src",
  };
  const html = Object.keys(mistakes).map((attributes) => planner(attributes));
  const { page } = await show(
    context,
    script() + script() + html.join("") + planner("", inline({ ...VALLEY, trunkline: 2 })),
  );
  for (const message of [...Object.values(mistakes), "from a newer Trunkline"])
    await page.getByRole("alert").getByText(message).waitFor();
});

test("styles leak neither in nor out, and no global name is taken", async (context) => {
  const rude =
    "* { font: italic 40px/3 serif; color: red; letter-spacing: 9px; text-transform: uppercase; direction: rtl } button, canvas { display: none }";
  const looks = async (style) => {
    const { page } = await show(
      context,
      `<style>${style}</style>${script()}${planner('src="plan.json" autorun style="width: 700px"')}<p class="app widget badge">Text</p>`,
    );
    await objectives(page, 1);
    await page.getByLabel("Legend").getByText("Open site").waitFor();
    assert.deepEqual(
      await page.evaluate(() => Object.keys(window).filter((name) => !window.namesBefore.includes(name))),
      ["namesBefore"],
    );
    const styleOf = (element) =>
      [
        "font",
        "color",
        "letter-spacing",
        "text-transform",
        "direction",
        "display",
        "height",
        "border-radius",
      ].map((name) => getComputedStyle(element).getPropertyValue(name));
    const inside = await Promise.all(
      [button(page, "Solve"), page.locator("footer"), page.locator("canvas")].map((part) =>
        part.evaluate(styleOf),
      ),
    );
    return { inside, outside: await page.locator("body > p").evaluate(styleOf) };
  };
  const [plain, styled] = [await looks(""), await looks(rude)];
  assert.deepEqual(styled.inside, plain.inside);
  assert.deepEqual([plain.outside[1], plain.outside.at(-1)], ["rgb(0, 0, 0)", "0px"]);
});

test("ten on a page load only when seen, share one engine, and free its workers when removed", async (context) => {
  const { page, requests } = await show(
    context,
    `${script()}<div style="height: 3000px"></div>${planner('src="plan.json" autorun').repeat(10)}`,
  );
  await page.getByText("Loading the planner").last().waitFor();
  await page.waitForTimeout(300);
  assert.deepEqual(
    requests.map((url) => url.replace(/.*\//, "")).filter((name) => name !== "favicon.ico"),
    ["page.html", "embed.js"],
  );

  const all = await page.locator("trunkline-planner").all();
  await all[0].scrollIntoViewIfNeeded();
  assert.ok((await objectives(page, 1)).length < 5);
  for (const one of all) {
    await one.scrollIntoViewIfNeeded();
    await one.getByText("Proved optimal").waitFor();
  }
  assert.deepEqual(await objectives(page, 10), Array(10).fill(1200));
  assert.equal(requests.filter((url) => /engine\.wasm|embedded\.js/.test(url)).length, 2);
  await until(() => page.workers().length <= 3);

  // A move is no removal.
  await all[9].evaluate((element) => document.body.append(element));
  assert.equal(await all[9].getByText("Proved optimal").count(), 1);

  await all[9].evaluate((element) =>
    Object.entries({ src: "hard.json", "time-limit": 600 }).forEach(([name, value]) =>
      element.setAttribute(name, value),
    ),
  );
  await all[9].getByText("Solving…").waitFor();
  await page.evaluate(() => document.body.replaceChildren());
  await until(() => page.workers().length === 0);
  await page.evaluate((html) => (document.body.innerHTML = html), planner('src="plan.json" autorun'));
  assert.deepEqual(await objectives(page, 11), Array(11).fill(1200));
});

test("the policies that the docs spell out are enough, on the same origin and from another", async (context) => {
  const policies = [
    ...readFileSync("docs/embedding.md", "utf8").matchAll(/^Content-Security-Policy: (.*)$/gm),
  ];
  assert.equal(policies.length, 2);
  for (const [index, origin] of ["", host.otherOrigin].entries()) {
    const policy = policies[index][1].replace("https://example.org", origin);
    const views = ["map", "full", "steps"].map((view) =>
      planner(`example="rings-texas" view="${view}" autorun`),
    );
    const html = `<meta http-equiv="Content-Security-Policy" content="${policy}">${script(origin)}${views.join("")}`;
    const { page } = await show(context, html, { viewport: { width: 1200, height: 2400 } });
    assert.equal(new Set(await objectives(page, 3)).size, 1);
    assert.deepEqual(await page.evaluate(() => window.violations), []);
    assert.equal(
      await page.locator("footer .badge").evaluate((badge) => getComputedStyle(badge).borderRadius),
      "12px",
    );
  }
});

test("it works under a nonce, in a sandboxed iframe, and in a page on disk", async (context) => {
  const element = planner("autorun", inline(VALLEY));
  const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-abc' 'wasm-unsafe-eval'; worker-src blob:">`;
  host.pages["/framed.html"] =
    `<!doctype html>${policy}${script(host.otherOrigin).replace("src", 'nonce="abc" src')}${element}`;
  const { page } = await show(
    context,
    '<iframe src="framed.html" sandbox="allow-scripts" width="800" height="600"></iframe>',
  );
  await page.frameLocator("iframe").getByText("Proved optimal").waitFor();

  const folder = mkdtempSync(join(tmpdir(), "trunkline-"));
  context.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(
    join(folder, "page.html"),
    `<script src="${pathToFileURL("dist/embed.js")}"></script>${element}`,
  );
  await page.goto(pathToFileURL(join(folder, "page.html")).href);
  assert.deepEqual(await objectives(page, 1), [1200]);
});

test("the workbench's embed code works as it is pasted, and the plan's text stays text", async (context) => {
  const title = "</script><!-- <img src=x onerror=alert(1)> é";
  const { page } = await showPlan(visit(context), { ...VALLEY, title });
  await button(page, "Copy embed code").click();
  const code = await page.getByRole("textbox", { name: "Embed code" }).inputValue();
  host.folders["/trunkline/"] = "dist";
  const { page: pasted } = await show(context, code);
  assert.deepEqual(await objectives(pasted, 1), [1200]);
  await pasted.getByRole("region", { name: title }).getByRole("textbox", { name: "Sites to open" }).waitFor();
});

test("the map of a plan with years opens at the last, and has a slider for the others", async (context) => {
  const { page } = await show(context, script() + planner('example="expansion-austria" autorun'));
  const slider = page.locator(".period-slider");
  await slider.getByText("2033").waitFor();
  await slider.locator("input").fill("0");
  await slider.getByText("2027").waitFor();
});

test("the embed code fills its three places with the further settings that the plan states", async (context) => {
  const { page } = await showPlan(visit(context), readFileSync("examples/capacity-4-portugal.json", "utf8"));
  await button(page, "Copy embed code").click();
  const code = await page.getByRole("textbox", { name: "Embed code" }).inputValue();
  assert.match(code, /settings="growth yearly_growth interest"/);
});

test("the embed code offers what bears on the plan, and survives a page with no charset", async (context) => {
  const title = "Zürich 🏔";
  const settings = { goal: "budget", budget: 2, open: 1, radius: 6 };
  const { page } = await showPlan(visit(context), { ...VALLEY, title, settings });
  await button(page, "Copy embed code").click();
  const code = await page.getByRole("textbox", { name: "Embed code" }).inputValue();
  assert.match(code, /settings="budget radius growth"/);

  host.folders["/trunkline/"] = "dist";
  await page.route("**/latin.html", (route) => route.fulfill({ contentType: "text/html", body: code }));
  await page.goto(`${host.origin}/latin.html`);
  await page.getByRole("region", { name: title }).getByText("Proved optimal").waitFor();
  assert.notEqual(await page.evaluate(() => document.characterSet), "UTF-8");
});

for (const view of ["map", "steps", "full"])
  test(`${view}: a setting is only offered while it applies, and a refused value shows its reason`, async (context) => {
    const attributes = `src="plan.json" view="${view}" settings="goal open budget target_share" autorun`;
    const { page } = await show(context, script() + planner(attributes));
    const offered = () => page.locator(".setting:has(.control) label").allInnerTexts();
    await objectives(page, 1);
    assert.deepEqual(await offered(), ["Goal", "Sites to open"]);
    await setSetting(page, "Sites to open", "-1");
    const reason = page.locator(view === "full" ? ".help.error" : ".setback");
    await reason.getByText(view === "full" ? /-1/ : /^Sites to open: .*-1/).waitFor();
    await setSetting(page, "Sites to open", "2");
    await reason.waitFor({ state: "detached" });
    await page.getByLabel("Goal").selectOption("target");
    await page.getByRole("textbox", { name: "Share to cover" }).waitFor();
    assert.deepEqual(await offered(), ["Goal", "Share to cover"]);
  });

test("a script from before an update finds the new files, and a failed load is reported and tried again", async (context) => {
  const prepare = async (page) => {
    await page.addInitScript(listen);
    await page.route("**/embed.js", (route) =>
      route.fulfill({
        contentType: "text/javascript",
        body: readFileSync("dist/embed.js", "utf8").replace(/assets-\w+/g, "assets-gone"),
      }),
    );
    await page.route("**/embedded.js", (route) => route.abort());
  };
  const { page } = await show(
    context,
    script().replace("src", 'type="module" src') + planner('src="plan.json" autorun'),
    { prepare },
  );
  await page.getByRole("alert").getByText("Could not load embedded.js").waitFor();
  await page.unroute("**/embedded.js");
  await page.locator("trunkline-planner").evaluate((element) => element.setAttribute("view", "map"));
  assert.deepEqual(await objectives(page, 1), [1200]);
});

test("the examples have the names that the docs promise", () => {
  const folder = readdirSync("dist").find((name) => name.startsWith("assets-"));
  const { examples } = JSON.parse(readFileSync(`dist/${folder}/catalogue.json`, "utf8"));
  const rows = [...readFileSync("docs/embedding.md", "utf8").matchAll(/^\| `(\w+)` \| (`\1-.*) \|$/gm)];
  assert.deepEqual(
    rows.flatMap(([, , names]) => names.match(/[\w-]+/g).map((name, rank) => [name, rank])).sort(),
    examples
      .map((example) => [
        example.name,
        examples.filter(({ planner }) => planner === example.planner).indexOf(example),
      ])
      .sort(),
  );
});
