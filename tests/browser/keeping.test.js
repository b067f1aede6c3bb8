// Nothing is lost: the browser's store, project files and share links.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { hardPlan, VALLEY } from "../plans.js";
import {
  button,
  drop,
  objective,
  save,
  savedPlan,
  setSetting,
  showPlan,
  showsOptimum,
  solveToOptimum,
  until,
  useBrowser,
} from "./harness.js";
import { SITE } from "./host.js";

const visit = useBrowser({ "/blank.html": "<!doctype html><title>Blank</title>" });

async function openValley(context, options) {
  const { page } = await showPlan(visit(context, options), VALLEY);
  await solveToOptimum(page);
  return page;
}

async function anotherTab(page, address = page.url()) {
  const other = await page.context().newPage();
  await other.goto(address);
  return other;
}

const isSaved = (page) => page.getByText("Saved in this browser").waitFor();

async function shareLink(page) {
  await button(page, "Share").click();
  return page.getByRole("textbox", { name: "Link" }).inputValue();
}

test("work comes back after its tab is gone, and can be removed", async (context) => {
  const page = await openValley(context);
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  await isSaved(page);
  const other = await anotherTab(page);
  await page.close();
  await other.getByRole("button", { name: /^Valley/ }).click();
  await showsOptimum(other, "900");

  await other.goBack();
  await button(other, "Remove Valley").click();
  await button(other, "Remove for good").click();
  await other.getByLabel("Your work").waitFor({ state: "detached" });
  await other.reload();
  await other.locator(".planner").first().waitFor();
  assert.equal(await other.getByLabel("Your work").count(), 0);
});

async function removeValley(page) {
  await button(page, "Remove Valley").click();
  await button(page, "Remove for good").click();
  await page.getByLabel("Your work").waitFor({ state: "detached" });
}

test("the open project is not called saved once it is removed, until it is edited or kept again", async (context) => {
  const page = await openValley(context);
  const questions = [];
  page.on("dialog", (dialog) => void dialog.dismiss(void questions.push(dialog.type())));
  const removeAndReturn = async () => {
    await button(page, "Trunkline: start page").click();
    await removeValley(page);
    await button(page, "Back to Valley").click();
    await page.getByText("Not saved").waitFor();
    await page.getByRole("alert").getByText("was removed from the browser").waitFor();
  };
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  await removeAndReturn();
  await page.evaluate(() => location.reload());
  await until(() => questions.join() === "beforeunload");

  await button(page, "Keep it again").click();
  await isSaved(page);
  await page.reload();
  await showsOptimum(page, "900");

  await removeAndReturn();
  await setSetting(page, "Sites to open", "2");
  await showsOptimum(page, "1,200");
  await isSaved(page);
  await page.reload();
  await showsOptimum(page, "1,200");

  await removeValley(await anotherTab(page));
  await page.evaluate(() => dispatchEvent(new Event("focus")));
  await page.getByText("Not saved").waitFor();
});

test("a project opens on the scenario that was open, from the browser and from its file", async (context) => {
  const page = await openValley(context);
  await button(page, "Copy the scenario").click();
  await page.keyboard.type("Lean\n");
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  await isSaved(page);
  await page.reload();
  await showsOptimum(page, "900");
  const file = await save(page, "Save");
  assert.equal(JSON.parse(file).open_scenario, "Lean");

  await button(page, "Base").click();
  await page.getByText("Saving…").waitFor();
  await isSaved(page);
  await page.reload();
  await showsOptimum(page, "1,200");
  assert.deepEqual(Object.keys(JSON.parse(await save(page, "Save"))), ["trunkline", "scenarios"]);
  await drop(page, "project.json", file);
  await showsOptimum(page, "900");
});

test("two tabs on one project each keep their own edits", async (context) => {
  const page = await openValley(context);
  await isSaved(page);
  const other = await anotherTab(page);
  await other.getByRole("button", { name: /^Valley/ }).click();
  await showsOptimum(other, "1,200");
  for (const [tab, title] of [
    [page, "First"],
    [other, "Second"],
  ]) {
    await setSetting(tab, "Title", title);
    await tab.getByText("Saving…").waitFor();
    await isSaved(tab);
  }
  await other.getByText("Another tab has changed this project too").waitFor();
  for (const [tab, title] of [
    [page, "First"],
    [other, "Second"],
  ]) {
    await tab.reload();
    assert.equal((await savedPlan(tab)).title, title);
  }
});

test("the list tells two forks of a project apart", async (context) => {
  const page = await openValley(context);
  await isSaved(page);
  const other = await anotherTab(page);
  await other.getByRole("button", { name: /^Valley/ }).click();
  await showsOptimum(other, "1,200");
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  await isSaved(page);
  await setSetting(other, "Reach", "7");
  await other.getByText("Another tab has changed this project too").waitFor();
  await button(other, "Trunkline: start page").click();
  const entries = other.locator(".work-entry");
  await entries.nth(1).waitFor();
  const [fork, original] = await entries.allInnerTexts();
  assert.match(fork, /^Valley\n.*open now\nThe copy of a second tab\nLast edit: the change to Reach$/);
  assert.match(original, /^Valley\n.*\nLast edit: the change to Sites to open$/);
});

const FAULTS = {
  full: () => {
    const { put } = IDBObjectStore.prototype;
    globalThis.mend = () => (IDBObjectStore.prototype.put = put);
    IDBObjectStore.prototype.put = () => {
      throw new DOMException("No room.", "QuotaExceededError");
    };
  },
  blocked: () => {
    const { open } = IDBFactory.prototype;
    globalThis.mend = () => (IDBFactory.prototype.open = open);
    IDBFactory.prototype.open = () => {
      throw new DOMException("Access is denied.", "SecurityError");
    };
  },
};

for (const [fault, script] of Object.entries(FAULTS)) {
  test(`storage that is ${fault} gives a warning, until it works again`, async (context) => {
    const page = await openValley(context, { prepare: (page) => page.addInitScript(script) });
    const warning = page.getByRole("alert").filter({ hasText: `storage is ${fault}` });
    await warning.waitFor();
    assert.deepEqual(JSON.parse(await save(page, "Save it to a file")).scenarios[0].plan, VALLEY);
    await page.evaluate(() => globalThis.mend());
    await setSetting(page, "Sites to open", "1");
    await warning.waitFor({ state: "detached" });
  });
}

test("a project file keeps its scenarios, and a proof only while its plan is the same", async (context) => {
  const page = await openValley(context);
  await button(page, "Copy the scenario").click();
  await page.keyboard.type("Lean\n");
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  const project = JSON.parse(await save(page, "Save"));
  assert.deepEqual(
    project.scenarios.map(({ name, result }) => [name, result.objective]),
    [
      ["Base", 1200],
      ["Lean", 900],
    ],
  );
  await button(page, "Delete the scenario").click();
  await showsOptimum(page, "1,200");
  await page.keyboard.press("Control+z");
  await showsOptimum(page, "900");

  project.scenarios[1].plan.tables.areas[0].weight = 9000;
  await drop(page, "project.json", project);
  await page.getByRole("status").filter({ hasText: "No proven gap" }).waitFor();
  assert.equal(await objective(page), "900");
  await button(page, "Base").click();
  await showsOptimum(page, "1,200");
});

test("a share link carries the plan and the design, which is priced again", async (context) => {
  const page = await openValley(context);
  const { tables } = JSON.parse(await save(page, "Save result"));
  const other = await anotherTab(page, await shareLink(page));
  await other.getByText("Priced as given").waitFor();
  assert.deepEqual([await objective(other), await savedPlan(other)], ["1,200", VALLEY]);
  assert.deepEqual(JSON.parse(await save(other, "Save result")).tables, tables);
  assert.ok(!other.url().includes("#"));
});

const ANNOTATED = {
  trunkline: 1,
  ticket: { 'say "when"': 7 },
  scenarios: [
    {
      name: "Bid",
      owner: "Ada",
      plan: {
        ...VALLEY,
        notes: "Confidential.",
        margin: 0.3,
        tables: { ...VALLEY.tables, rivals: [{ id: "X" }] },
      },
      present: { surveyed: 2020, tables: { open: [{ site: "South", lease: 900 }] } },
    },
  ],
};

test("saving keeps the unknown keys of a project, a scenario and today's design", async (context) => {
  const { page } = await showPlan(visit(context), ANNOTATED);
  await isSaved(page);
  await page.reload();
  assert.deepEqual(JSON.parse(await save(page, "Save")), ANNOTATED);
});

test("a share link's notice lists all that it holds, and it holds no more", async (context) => {
  const { page } = await showPlan(visit(context), ANNOTATED);
  const other = await anotherTab(page, await shareLink(page));
  const notice = await page.locator(".notice").innerText();
  for (const part of [
    "title",
    "notes",
    "Areas (owner)",
    "rivals",
    "(margin)",
    "name (Bid)",
    "today's design",
  ])
    assert.ok(notice.includes(part), `${part} in ${notice}`);
  assert.deepEqual(JSON.parse(await save(other, "Save")), {
    trunkline: 1,
    scenarios: [
      { name: "Bid", plan: ANNOTATED.scenarios[0].plan, present: { tables: { open: [{ site: "South" }] } } },
    ],
  });
});

test("the browser is asked to keep its storage once there are edits", async (context) => {
  const count = () => {
    globalThis.requests = 0;
    StorageManager.prototype.persist = async () => ++globalThis.requests > 0;
  };
  const page = await openValley(context, { prepare: (page) => page.addInitScript(count) });
  await isSaved(page);
  assert.equal(await page.evaluate(() => globalThis.requests), 0);
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  await isSaved(page);
  assert.equal(await page.evaluate(() => globalThis.requests), 1);
});

test("a link that is cut short, newer or too long says so, and leaves the open plan alone", async (context) => {
  const page = await openValley(context);
  const link = await shareLink(page);
  for (const [address, cause] of [
    [link.slice(0, -9), "cut short"],
    [link.replace("#plan1", "#plan2"), "newer Trunkline"],
  ]) {
    await page.goto(address);
    await page.getByRole("alert").getByText(cause).waitFor();
  }
  assert.deepEqual(await savedPlan(page), VALLEY);
  await drop(page, "plan.json", hardPlan());
  await page.getByText("Ready to solve").waitFor();
  await button(page, "Share").click();
  await page.getByRole("alert").getByText("too large for one").waitFor();
});

/** Fills the browser's store as an earlier Trunkline left it. */
function plant({ name, version, stores }) {
  const opening = indexedDB.open(name, version);
  opening.onupgradeneeded = () => {
    for (const { name, keyPath, records } of stores) {
      const store = opening.result.createObjectStore(name, { keyPath });
      for (const [key, value] of records) store.put(value, keyPath ? undefined : key);
    }
  };
  return new Promise((resolve) => (opening.onsuccess = () => resolve(opening.result.close())));
}

async function visitWithStore(context, store) {
  const { page } = await visit(context, { address: "/blank.html" });
  await page.evaluate(plant, store);
  await page.goto(new URL(SITE, page.url()).href);
  return page;
}

const stored = (version, name) => readFileSync(`tests/formats/${version}/${name}`, "utf8");
/** A result is priced afresh when it opens, so a later version may add columns to it. */
const openSites = (result) =>
  result.tables.open.map(({ site, covered, alone, credited }) => [site, covered, alone, credited]);
const essence = ({ name, plan, present, result }) => [name, plan, present, result.status, openSites(result)];

for (const version of readdirSync("tests/formats")) {
  test(`${version}: the browser's store, a project and a share link open whole`, async (context) => {
    const { scenarios } = JSON.parse(stored(version, "project.json"));
    const page = await visitWithStore(context, JSON.parse(stored(version, "browser-store.json")));
    const saved = async () => JSON.parse(await save(page, "Save")).scenarios;
    await page.getByRole("button", { name: /^Valley/ }).click();
    await showsOptimum(page, "900");
    assert.deepEqual((await saved()).map(essence), scenarios.map(essence));

    await drop(page, "project.json", stored(version, "project.json"));
    await showsOptimum(page, "1,200");
    assert.deepEqual((await saved()).map(essence), scenarios.map(essence));

    await page.goto(page.url() + stored(version, "link.txt").trim());
    await page.getByText("Priced as given").waitFor();
    assert.deepEqual((await saved()).map(essence), [essence(scenarios[1]).with(3, "feasible")]);
  });
}

test("a file or a store from a newer version says so, and nothing is lost or overwritten", async (context) => {
  const page = await visitWithStore(context, {
    ...JSON.parse(stored("v1", "browser-store.json")),
    version: 99,
  });
  await showPlan({ page }, VALLEY);
  await solveToOptimum(page);
  await page.getByRole("alert").getByText("belongs to a newer Trunkline").waitFor();
  const project = JSON.parse(stored("v1", "project.json"));
  for (const [name, newer] of Object.entries({
    plan: VALLEY,
    project,
    result: project.scenarios[0].result,
  })) {
    await drop(page, `${name}.json`, { ...newer, trunkline: 99 });
    await page
      .getByRole("alert")
      .getByText(new RegExp(`${name}.json[^]*version 99, from a newer Trunkline`))
      .waitFor();
  }
  assert.deepEqual([await savedPlan(page), await objective(page)], [VALLEY, "1,200"]);
  assert.deepEqual(await page.evaluate(() => indexedDB.databases()), [{ name: "trunkline", version: 99 }]);
});
