// The single file, opened from disk, where all local pages share the browser's storage.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { VALLEY } from "../plans.js";
import { button, save, setSetting, showPlan, showsOptimum, solveToOptimum, useBrowser } from "./harness.js";

const visit = useBrowser();
const address = pathToFileURL("dist/trunkline.html").href;
const folder = mkdtempSync(join(tmpdir(), "trunkline-"));
writeFileSync(join(folder, "other.html"), "<!doctype html><title>Another local page</title>");
const otherPage = pathToFileURL(join(folder, "other.html")).href;
after(() => rmSync(folder, { recursive: true }));

async function editValley(context) {
  const { page } = await showPlan(visit(context, { address }), VALLEY);
  const questions = [];
  page.on("dialog", (dialog) => void dialog.accept(void questions.push(dialog.type())));
  await solveToOptimum(page);
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  await button(page, "Kept in this tab only").waitFor();
  return { page, questions };
}

async function newTab(page, address) {
  const other = await page.context().newPage();
  await other.goto(address);
  return other;
}

/** All that the page can read of the browser's storage, as text. */
async function readStorage() {
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const found = [{ ...localStorage }, { ...sessionStorage }, history.state];
  for (const { name } of await indexedDB.databases()) {
    const database = await done(indexedDB.open(name));
    for (const store of database.objectStoreNames)
      found.push(await done(database.transaction(store).objectStore(store).getAll()));
    database.close();
  }
  return JSON.stringify(found);
}

test("work survives a reload, no other local page can read it, and leaving it unsaved is asked about", async (context) => {
  const { page, questions } = await editValley(context);
  await page.reload();
  await showsOptimum(page, "900");
  assert.deepEqual(questions, ["beforeunload"]);
  assert.doesNotMatch(await (await newTab(page, otherPage)).evaluate(readStorage), /Valley/);

  await save(page, "Save");
  await page.goto(otherPage);
  assert.doesNotMatch(await page.evaluate(readStorage), /Valley|secret/);
  await page.goBack();
  await showsOptimum(page, "900");
  assert.equal(questions.length, 1);
});

test("the browser keeps work by an informed choice, and what it has still opens without that", async (context) => {
  const { page } = await editValley(context);
  await button(page, "Kept in this tab only").click();
  await page.getByRole("alert").getByText("any other page that you open").waitFor();
  await button(page, "Keep it in the browser anyway").click();
  await button(page, "Saved in this browser").click();
  await button(page, "Keep new work in the tab only").click();
  await button(page, "Kept in this tab only").waitFor();

  const later = await newTab(page, address);
  await later.getByLabel("Your work").getByText("other local pages can read it").waitFor();
  await later.getByRole("button", { name: /^Valley/ }).click();
  await showsOptimum(later, "900");
  await setSetting(later, "Title", "Takeover");
  await later.getByText("Saving…").waitFor();
  await button(later, "Kept in this tab only").waitFor();
  const stranger = await newTab(page, otherPage);
  assert.match(await stranger.evaluate(readStorage), /^(?!.*Takeover).*Valley/);

  await button(later, "Kept in this tab only").click();
  await button(later, "Keep it in the browser anyway").click();
  await button(later, "Saved in this browser").waitFor();
  assert.match(await stranger.evaluate(readStorage), /^(?!.*Valley).*Takeover/);
});
