// Finding things on the map, and the examples to find them in.
import { readFileSync } from "node:fs";
import { button, select } from "./harness.js";

export function example(name) {
  return JSON.parse(readFileSync(new URL(`../../examples/${name}.json`, import.meta.url), "utf8"));
}

/** Where places are on the screen. Nothing is left selected. */
export async function placesOf(page, table, ids) {
  const places = [];
  for (const id of ids) {
    await selectFiltered(page, table, id);
    const handle = page.getByRole("button", { name: `Move ${id},` });
    await page.locator(".map").scrollIntoViewIfNeeded();
    const { x, y, width, height } = await handle.boundingBox();
    places.push([x + width / 2, y + height / 2]);
  }
  await page.keyboard.press("Escape");
  return places;
}

/** For a row that may be out of sight. */
export async function selectFiltered(page, table, id) {
  await page
    .getByLabel("Tables")
    .getByRole("tab", { name: new RegExp(`^${table} \\d`, "i") })
    .first()
    .click();
  await page.getByLabel("Filter rows").fill(id);
  await select(page, table, id);
}

export async function deleteRow(page, table, id) {
  await selectFiltered(page, table, id);
  await button(page, "Delete row").click();
}

export async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 4 });
  await page.mouse.up();
}

export const between = ([x1, y1], [x2, y2]) => [(x1 + x2) / 2, (y1 + y2) / 2];

/** The heading of the selection's card, such as "AB Links". */
export function showsSelection(page, text) {
  return page
    .getByLabel("Selection", { exact: true })
    .getByRole("heading", { name: text, exact: true })
    .waitFor();
}

export function pasteText(page, text) {
  return page.getByRole("grid").evaluate((grid, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    grid.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
  }, text);
}
