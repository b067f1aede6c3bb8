// Chromium on the built site.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before } from "node:test";
import { chromium } from "playwright-core";
import { SITE, useHost } from "./host.js";

const QUIET_NETWORK = ["--disable-background-networking", "--disable-component-update", "--disable-quic"];

/** Call it once in a test file. It returns `visit`, which opens a page for one test, with the `host` as a member. */
export function useBrowser(extraPages = {}, flags = []) {
  let browser;
  const host = useHost(extraPages);

  before(async () => {
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM,
      args: [...QUIET_NETWORK, ...flags],
    });
  });

  after(() => browser?.close());

  return Object.assign(visit, { host });

  async function visit(test, { address = SITE, prepare, cores = 2, ...options } = {}) {
    const { origin, otherOrigin } = host;
    // Only the tests of the service worker have the time for its download.
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      serviceWorkers: "block",
      ...options,
    });
    // The page sets its number of workers by this, and the tests must not depend on the machine.
    await context.addInitScript((value) => {
      Object.defineProperty(navigator, "hardwareConcurrency", { value });
    }, cores);
    const page = await context.newPage();
    context.setDefaultTimeout(Number(process.env.PATIENCE_MS ?? 60_000));
    const [errors, requests] = [[], []];
    page.on("pageerror", (error) => errors.push(error.message));
    context.on("request", (request) => requests.push(request.url()));
    test.after(async () => {
      await context.close();
      assert.deepEqual(errors, []);
      assert.deepEqual(
        requests.filter(
          (url) => url.startsWith("http") && ![origin, otherOrigin].includes(new URL(url).origin),
        ),
        [],
      );
    });
    await prepare?.(page);
    await page.goto(new URL(address, origin).href);
    return { page, requests };
  }
}

/** Drops a file on the workbench, as from a file manager. */
export async function drop(page, name, content) {
  await dropAll(page, { [name]: content });
}

/** Opens a plan in the page of a `visit`, and waits for its map. */
export async function showPlan(visiting, plan) {
  const visited = await visiting;
  await drop(visited.page, "plan.json", plan);
  await visited.page.locator(".map canvas").waitFor();
  return visited;
}

/** Each file's content is text, bytes, or what to write as JSON. */
export async function dropAll(page, files) {
  const dropped = (content) =>
    Buffer.isBuffer(content) ? [...content] : typeof content === "string" ? content : JSON.stringify(content);
  await page.locator(".app").evaluate(
    (app, files) => {
      const dataTransfer = new DataTransfer();
      for (const [name, content] of files)
        dataTransfer.items.add(new File([Array.isArray(content) ? new Uint8Array(content) : content], name));
      app.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
    },
    Object.entries(files).map(([name, content]) => [name, dropped(content)]),
  );
}

export function button(scope, name) {
  return scope.getByRole("button", { name, exact: true });
}

export async function solveToOptimum(scope) {
  await button(scope, "Solve").click();
  await scope.locator(".result-panel .stale").first().waitFor({ state: "detached" });
  return awaitOptimum(scope);
}

/** For a solve that has begun by itself, as that of an example does. */
export async function awaitOptimum(scope) {
  await scope.getByRole("status").filter({ hasText: "Proved optimal" }).waitFor();
  return objective(scope);
}

export function objective(scope) {
  return scope.locator(".objective output").innerText();
}

/** The bytes of the file that a button saves. */
export async function download(page, name, scope = page) {
  const [file] = await Promise.all([page.waitForEvent("download"), button(scope, name).click()]);
  return readFileSync(await file.path());
}

export async function save(page, name) {
  return (await download(page, name)).toString();
}

export async function savedPlan(page) {
  return JSON.parse(await save(page, "Save")).scenarios[0].plan;
}

export async function savePicture(page, name, format) {
  await button(page, `Save the picture: ${name}`).click();
  return download(page, `Save as ${format}`);
}

export async function setSetting(page, label, text) {
  await page.getByRole("textbox", { name: label, exact: true }).fill(text);
  await page.keyboard.press("Enter");
}

/** Waits for the result that a small plan finds by itself after an edit. */
export function showsOptimum(page, objective) {
  const headline = page.locator(":not(.stale) > .headline").filter({ hasText: "Proved optimal" });
  return headline.locator("output").getByText(objective, { exact: true }).waitFor();
}

export async function openPanel(page, name) {
  await page.getByRole("tablist", { name: "Result and studies" }).getByRole("tab", { name }).click();
  return page.getByRole("tabpanel", { name, exact: true });
}

/** By its row in the plan's table with this label. */
export async function select(page, table, id) {
  await page
    .getByLabel("Tables")
    .getByRole("tab", { name: new RegExp(`^${table} \\d`, "i") })
    .first()
    .click();
  await page.locator(".grid-row > :nth-child(2)").getByText(id, { exact: true }).click();
}

export async function openLesson(page, name) {
  await page.evaluate((name) => (location.hash = `#docs/lessons/${name}`), name);
  await page.locator(`nav a[aria-current=page][href$="/${name}"]`).waitFor({ state: "attached" });
  await page.getByRole("heading", { level: 1 }).waitFor();
}

export async function choose(page, menu, item) {
  await button(page, menu).click();
  await button(page, item).click();
}

export async function until(holds) {
  for (let tries = 0; !(await holds()); tries++) {
    assert.ok(tries < 1200, `never: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

/** Where a place is on the screen. It is left selected. */
export async function placeOf(page, table, id) {
  await select(page, table, id);
  const { x, y, width, height } = await page.getByRole("button", { name: `Move ${id},` }).boundingBox();
  return [x + width / 2, y + height / 2];
}

export async function placesOf(page, table, ids) {
  const places = [];
  for (const id of ids) places.push(await placeOf(page, table, id));
  await button(page, "Clear the selection").click();
  return places;
}
