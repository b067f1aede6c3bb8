// The main flows in Firefox. Playwright needs a build of its own, so Puppeteer drives the stock one.
import assert from "node:assert/strict";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";
import { hardPlan, VALLEY } from "../plans.js";
import { SITE, useHost } from "./host.js";

const PATIENCE = { timeout: Number(process.env.PATIENCE_MS ?? 60_000), polling: 50 };
const host = useHost();
const folder = mkdtempSync(join(tmpdir(), "trunkline-"));
let browser;

before(async () => {
  const extraPrefsFirefox = { "browser.download.folderList": 2, "browser.download.dir": folder };
  browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: process.env.FIREFOX,
    extraPrefsFirefox,
    defaultViewport: { width: 1440, height: 900 },
  });
});
after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

async function visit(context, address) {
  const [page, errors] = [await browser.newPage(), []];
  // A policy also keeps the browser from its own request for an icon.
  page.on("pageerror", ({ message }) => message.includes("favicon.ico") || errors.push(message));
  context.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  await page.goto(address);
  return page;
}

/** Waits for an element with this text or label, in any shadow root. */
function find(page, selector, text = "") {
  const search = (selector, text) => {
    const all = (root) =>
      [...root.querySelectorAll("*")].flatMap((one) => [one, ...(one.shadowRoot ? all(one.shadowRoot) : [])]);
    const says = (one) =>
      [one.textContent, one.ariaLabel, one.labels?.[0]?.textContent].some((words) => words?.includes(text));
    return all(document).find((one) => one.matches(selector) && says(one));
  };
  return page
    .waitForFunction(search, PATIENCE, selector, text)
    .catch((cause) => assert.fail(`No ${selector} with "${text}": ${cause.message}`));
}

const click = async (page, text, selector = "button") => (await find(page, selector, text)).click();
const showsOptimum = (page, objective) =>
  find(page, ":not(.stale) > .headline:has(.badge.good) output", objective);

async function openFile(page, name, content) {
  writeFileSync(join(folder, name), typeof content === "string" ? content : JSON.stringify(content));
  await (await find(page, "input[type=file]")).uploadFile(join(folder, name));
}

async function setSetting(page, label, text) {
  await (await find(page, "input", label)).evaluate((input) => (input.focus(), input.select()));
  await page.keyboard.type(text);
  await page.keyboard.press("Enter");
}

test("Firefox opens, solves, edits, saves and shares a plan, and has it back offline", async (context) => {
  const page = await visit(context, host.origin + SITE);
  await openFile(page, "plan.json", VALLEY);
  await find(page, "h3", "Ready to solve");
  await click(page, "Solve", "button.primary");
  await showsOptimum(page, "1,200");
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");

  await click(page, "Save");
  const saved = join(folder, "valley.json");
  for (let tries = 0; !existsSync(saved) || readFileSync(saved).length === 0; tries++)
    await setTimeout(50, assert.ok(tries < 1000));
  assert.equal(JSON.parse(readFileSync(saved, "utf8")).scenarios[0].result.objective, 900);
  await click(page, "Share");
  const link = await (await find(page, ".notice input")).evaluate(({ value }) => value);

  await find(page, ".kept", "Saved in this browser");
  await page.waitForFunction(() => navigator.serviceWorker.controller !== null, PATIENCE);
  host.isDown = true;
  context.after(() => (host.isDown = false));
  await page.reload();
  await showsOptimum(page, "900");
  await find(await visit(context, link), ".headline", "Priced as given");
});

test("Firefox runs the single file from disk: an import, a stop, and the lessons", async (context) => {
  const page = await visit(context, pathToFileURL("dist/trunkline.html").href);
  await openFile(page, "links.csv", "from,to\nBern,Basel\n");
  await find(page, "dialog", "from GeoNames");
  await page.keyboard.press("Escape");

  await openFile(page, "hard.json", hardPlan());
  await find(page, "h3", "Ready to solve");
  await click(page, "Solve", "button.primary");
  await find(page, ".legend", "Open site");
  await click(page, "Stop");
  await find(page, ".badge.caution", "%");

  await page.evaluate(() => (location.hash = "#docs/lessons/branch-and-bound"));
  await click(page, "Last step");
  await find(page, ".sentence", "at 45, proved optimal");
  await find(page, ".node.pruned");
  await page.evaluate(() => (location.hash = "#docs/lessons/coverage"));
  await (await find(page, "trunkline-planner")).scrollIntoView();
  await click(page, "Step forward");
  await find(page, ".sentence", "adds");
});

test("Firefox shows a planner from another origin, under the docs' policy", async (context) => {
  const policy = /^Content-Security-Policy: (.*example\.org.*)$/m.exec(
    readFileSync("docs/embedding.md", "utf8"),
  )[1];
  host.pages["/plan.json"] = JSON.stringify(VALLEY);
  host.pages["/page.html"] = `<!doctype html>
    <meta http-equiv="Content-Security-Policy" content="${policy.replace("https://example.org", host.otherOrigin)}">
    <script src="${host.otherOrigin}${SITE}embed.js"></script>
    <trunkline-planner src="plan.json" settings="open" autorun></trunkline-planner>`;
  const page = await visit(context, `${host.origin}/page.html`);
  await find(page, "footer:has(.badge.good) output", "1,200");
  await setSetting(page, "Sites to open", "1");
  await find(page, "footer:has(.badge.good) output", "900");
  assert.equal(
    await (await find(page, ".badge")).evaluate((badge) => getComputedStyle(badge).borderRadius),
    "12px",
  );
});
