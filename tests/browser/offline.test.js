// The site as an installed app: without its host, and across an update.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { cpSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { VALLEY } from "../plans.js";
import {
  button,
  download,
  drop,
  openLesson,
  setSetting,
  showPlan,
  showsOptimum,
  solveToOptimum,
  until,
  useBrowser,
} from "./harness.js";
import { SITE } from "./host.js";

const visit = useBrowser();
const { host } = visit;
const VERSION = readdirSync("dist").find((name) => name.startsWith("assets-"));
const NEXT = "assets-next";

const isKept = (page) => page.waitForFunction(() => navigator.serviceWorker.controller);
const versionsKept = (page) =>
  page.evaluate(async () => (await caches.keys()).map((name) => name.split(" ").at(-1)));

async function tryToUpdate() {
  const { installing } = await (await navigator.serviceWorker.ready).update();
  await new Promise((resolve) => (installing.onstatechange = resolve));
  return installing.state;
}

/** The same site as a later build would name it. The old assets are gone from the host. */
function publishNext(context) {
  const folder = mkdtempSync(join(tmpdir(), "trunkline-"));
  cpSync("dist", folder, { recursive: true });
  renameSync(join(folder, VERSION), join(folder, NEXT));
  for (const path of ["index.html", "service-worker.js"].map((name) => join(folder, name)))
    writeFileSync(path, readFileSync(path, "utf8").replaceAll(VERSION, NEXT));
  host.folders[SITE] = folder;
  context.after(() => {
    host.folders[SITE] = "dist";
    rmSync(folder, { recursive: true });
  });
}

test("after one visit it works without its host, and an update mixes no versions and loses no work", async (context) => {
  const { page, requests } = await visit(context, { serviceWorkers: "allow" });
  await isKept(page);
  const { errors, manifest } = await (await page.context().newCDPSession(page)).send("Page.getAppManifest");
  assert.deepEqual([errors, manifest.startUrl, manifest.icons.length], [[], host.origin + SITE, 2]);

  host.isDown = true;
  await page.reload();
  await openLesson(page, "simplex");
  await page.getByText("Optimal at 50").waitFor();
  await button(page, "Trunkline: start page").click();
  await page.reload();
  await drop(page, "plan.json", VALLEY);
  await solveToOptimum(page);
  await setSetting(page, "Sites to open", "1");
  await showsOptimum(page, "900");
  host.isDown = false;

  publishNext(context);
  // While the host has a page in place of one file, the update must fail.
  const wasm = `${SITE}${NEXT}/engine.wasm`;
  host.pages[wasm] = "<!doctype html>Not here yet";
  assert.equal(await page.evaluate(tryToUpdate), "redundant");
  host.pages[wasm] = undefined;
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
  await page.getByText("A new version of Trunkline is ready").waitFor();
  // This page has not needed the second module yet, and the host no longer has its version.
  requests.length = 0;
  assert.deepEqual(await versionsKept(page), [VERSION, NEXT]);
  await drop(page, "links.csv", "from,to\nBern,Basel\n");
  await page.getByRole("dialog").waitFor();
  assert.ok(
    requests.some((url) => url.endsWith(`${VERSION}/extras.wasm`)) &&
      !requests.some((url) => url.includes(NEXT)),
  );
  await page.keyboard.press("Escape");

  await Promise.all([page.waitForEvent("load"), button(page, "Reload").click()]);
  await showsOptimum(page, "900");
  assert.match(await page.locator("script[src]").getAttribute("src"), new RegExp(NEXT));
  await until(async () => (await versionsKept(page)).join() === NEXT);

  rmSync(join(host.folders[SITE], "service-worker.js"));
  await page.reload();
  await until(async () => (await versionsKept(page)).length === 0);
});

test("the site says when it is ready for use offline, after few requests, and has every packed asset as it was built", async (context) => {
  const pack = `${SITE}${VERSION}/offline-1.pack`;
  host.pages[pack] = "<!doctype html>Not here yet";
  const { page } = await visit(context, { serviceWorkers: "allow" });
  await page.getByText("Not ready for use offline").waitFor();
  host.pages[pack] = undefined;
  await page.evaluate(async () => Promise.all((await caches.keys()).map((name) => caches.delete(name))));

  host.asked.length = 0;
  await page.reload();
  await page.getByRole("alert").getByText("now works offline").waitFor();
  assert.ok(host.asked.length < 40, host.asked.join());

  host.isDown = true;
  context.after(() => (host.isDown = false));
  await page.reload();
  await page.getByText("Ready for use offline", { exact: true }).waitFor();
  assert.equal(await page.getByRole("alert").count(), 0);
  const paths = readdirSync(`dist/${VERSION}`, { recursive: true })
    .filter((path) => /\/.*\.(?!js$)\w+$/.test(path))
    .map((path) => `${VERSION}/${path}`);
  const digestOf = async (path) => [
    ...new Uint8Array(await crypto.subtle.digest("SHA-1", await (await fetch(path)).arrayBuffer())),
  ];
  assert.deepEqual(
    await page.evaluate(`Promise.all(${JSON.stringify(paths)}.map(${digestOf}))`),
    paths.map((path) => [
      ...createHash("sha1")
        .update(readFileSync(`dist/${path}`))
        .digest(),
    ]),
  );
});

test("a page without the service worker is told of an update that took its files away", async (context) => {
  const { page } = await showPlan(visit(context), VALLEY);
  await solveToOptimum(page);
  publishNext(context);
  await drop(page, "links.csv", "from,to\nBern,Basel\n");
  await page
    .getByRole("alert")
    .getByText("If Trunkline has been updated meanwhile, reload the page.")
    .waitFor();
  assert.equal(JSON.parse(await download(page, "Save")).scenarios[0].result.objective, 1200);
});
