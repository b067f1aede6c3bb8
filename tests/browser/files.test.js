// People's files, in the page.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { VALLEY } from "../plans.js";
import {
  button,
  download,
  drop,
  dropAll,
  objective,
  savedPlan,
  showPlan,
  savePicture,
  setSetting,
  showsOptimum,
  solveToOptimum,
  until,
  useBrowser,
} from "./harness.js";

const visit = useBrowser();

const TRACTS =
  "Client tracts\n\nCode,Lat,Long,Population,Fibre homes\n007,47.00,8.00,40,4\n008,47.00,8.01,50,5\n009,47.00,8.20,70,20\n";
const STORES = "Name,Lat,Long\nWest,47.001,8.005\nEast,47.001,8.20\n";
/** A triangle with a spur, and no position for its end. */
const SPUR = `graph [
  node [ id 0 label "P0" Latitude 47 Longitude 8 ] node [ id 1 label "P1" Latitude 48 Longitude 8 ]
  node [ id 2 label "P2" Latitude 47 Longitude 10 ] node [ id 3 label "Spur" ]
  edge [ source 0 target 1 ] edge [ source 1 target 2 ] edge [ source 2 target 0 ] edge [ source 2 target 3 ]
]`;

async function start(context, options) {
  const { page, requests } = await visit(context, options);
  await page.locator(".planner").first().waitFor();
  return { page, requests, dialog: page.getByRole("dialog") };
}

async function openValley(context, options) {
  const opened = await start(context, options);
  await drop(opened.page, "valley.json", VALLEY);
  await opened.page.getByText("Ready to solve").waitFor();
  return opened;
}

async function exported(page, name) {
  await button(page, "Export").click();
  return download(page, name);
}

test("two sheets are guessed, corrected, solved, and come back from a workbook with their design", async (context) => {
  const { page, requests, dialog } = await start(context);
  const extras = () => requests.filter((url) => /extras|towns/.test(url)).length;
  assert.equal(extras(), 0);
  await dropAll(page, { "tracts.csv": TRACTS, "stores.csv": STORES });
  assert.equal(await dialog.getByLabel("Planner").inputValue(), "coverage");
  assert.equal(await dialog.getByLabel("Read Population as").inputValue(), "weight");
  assert.equal(extras(), 2);

  await dialog.getByLabel("Read Fibre homes as").selectOption("weight");
  await dialog.getByLabel("Sites to open").fill("1");
  await dialog.getByLabel("Reach").fill("2");
  await button(dialog, "Import").click();
  assert.equal(await solveToOptimum(page), "20");
  const plan = await savedPlan(page);
  assert.deepEqual(plan.tables.areas[0], { id: "007", weight: 4, lat: 47, lon: 8, Population: 40 });

  const map = JSON.parse(await exported(page, "GeoJSON"));
  assert.ok(map.features.some(({ properties }) => properties.design_layer && properties.id === "East"));
  assert.match(String(await exported(page, "Model as MPS")), /open\(East\)/);
  const workbook = await exported(page, "Workbook");
  await page.reload();
  await page.locator(".planner").first().waitFor();
  await drop(page, "again.xlsx", workbook);
  await page.getByText("Priced as given").waitFor();
  assert.equal(await objective(page), "20");
  assert.deepEqual(await savedPlan(page), plan);
});

test("a faulty cell is marked in the preview and the grid, and the open plan survives", async (context) => {
  const { page, dialog } = await openValley(context);
  const faulty = { "tracts.csv": TRACTS.replace(",50,", ",<b>fifty</b>,"), "stores.csv": STORES };
  await dropAll(page, faulty);
  await dialog.getByText("tracts.csv, row 5, column Population").waitFor();
  assert.equal(await dialog.locator("td.invalid input").inputValue(), "<b>fifty</b>");
  await page.keyboard.press("Escape");
  assert.deepEqual(await savedPlan(page), VALLEY);

  await dropAll(page, faulty);
  await button(dialog, "Import and mend").click();
  assert.equal(await page.locator("[role=gridcell].invalid").innerText(), "<b>fifty</b>");
  await page.keyboard.press("Control+z");
  assert.deepEqual(await savedPlan(page), VALLEY);
});

test("cells paste at the cursor, and with a header by id", async (context) => {
  const { page, dialog } = await openValley(context, { permissions: ["clipboard-read", "clipboard-write"] });
  const paste = async (text) => {
    await page.evaluate((text) => navigator.clipboard.writeText(text), text);
    await page.keyboard.press("Control+v");
  };
  await page.getByRole("gridcell", { name: "Lower" }).click();
  await paste("Lower\t1,500\t0\t0\r\nFord\t50\t0\t1\r\n");
  await page.getByRole("gridcell", { name: "Ford" }).waitFor();
  assert.equal(await solveToOptimum(page), "2,250");

  await page.getByRole("gridcell", { name: "Ford" }).click();
  await paste("Population\tName\n7\ttop\n");
  await button(dialog, "Import").click();
  await page.getByRole("gridcell", { name: "7", exact: true }).waitFor();
  assert.equal(await solveToOptimum(page), "1,957");
});

test("a topology's assumptions are marked, and the link that defeats it is shown on the map", async (context) => {
  const { page, dialog } = await start(context);
  const card = page.getByRole("article", { name: "SONET rings" });
  await card
    .locator("input[type=file]")
    .setInputFiles({ name: "spur.gml", mimeType: "text/plain", buffer: Buffer.from(SPUR) });
  await dialog.getByText("gravity model").waitFor();
  await button(dialog, "Import").click();
  await page.locator(".laid-out circle").waitFor();
  await button(page, "Solve").click();
  await page.locator(".reason").getByText("P2 - Spur").first().waitFor();
  assert.ok((await page.locator(".at-fault line").count()) > 0);

  await page.getByRole("tab", { name: /^Links/ }).click();
  await page.locator("[role=gridcell].assumed").click();
  await page.keyboard.type("12\n");
  await page.getByText("the median of the others").waitFor({ state: "detached" });
  assert.equal(await page.locator("[role=gridcell].assumed").count(), 0);
});

test("a question is answered in the import step", async (context) => {
  const { page, dialog } = await start(context);
  await dropAll(page, { "spur.gml": SPUR, "traffic.csv": ",P0,P1\nP0,,5\nP1,3,\n" });
  await dialog.getByLabel("Planner").selectOption("rings");
  await dialog.getByText("Answer 1 question to go on.").waitFor();
  await until(() => button(dialog, "Import").isDisabled());
  await drop(page, "scan.pdf", "%PDF-1.7");
  await dialog.getByText("scan.pdf: This is a PDF").waitFor();
  await dialog.getByLabel(/both directions/).selectOption("sum");
  await button(dialog, "Import").click();
  assert.deepEqual((await savedPlan(page)).tables.demands, [{ from: "P0", to: "P1", ds3: 8 }]);
});

test("a column's unit is shown and corrected, and a bad cell is mended in that unit", async (context) => {
  const { page, dialog } = await start(context);
  await dropAll(page, {
    "links.csv": "From,To,Length (km),Lease (€ per km)\nWest,Middle,400,10\nMiddle,East,30O,10\n",
    "traffic.csv": "From,To,Traffic (Gbit/s)\nWest,East,200\n",
  });
  await dialog.getByLabel("Planner").selectOption("capacity");
  await dialog.getByText("Mend the problems to go on.").waitFor();
  const unit = dialog.getByLabel("Unit of Lease (€ per km)");
  assert.equal(await unit.inputValue(), "€ per km");
  await unit.fill("a draft that is dropped");
  await unit.press("Escape");
  await unit.fill("€ per 100G per km");
  await unit.press("Enter");
  await dialog.getByLabel("Length (km), row 3").fill("300");
  await page.keyboard.press("Enter");
  await button(dialog, "Import").click();
  assert.equal(await solveToOptimum(page), "€14,000");

  await setSetting(page, "Module", "0,3 Tbit/s");
  await showsOptimum(page, "€21,000");
  assert.equal((await savedPlan(page)).settings.module, 300);
});

test("a plan in an older encoding opens like any other", async (context) => {
  const { page } = await start(context);
  const plan = { ...VALLEY, title: "Zürich und Genève" };
  await drop(page, "plan.json", Buffer.from(JSON.stringify(plan), "latin1"));
  await solveToOptimum(page);
  assert.deepEqual(await savedPlan(page), plan);
});

test("a template imports as it is, and a backdrop is drawn and saved", async (context) => {
  const { page, dialog } = await start(context);
  await drop(
    page,
    "template.xlsx",
    await download(page, "Template", page.getByRole("article", { name: "Hubs and conduit" })),
  );
  await button(dialog, "Import").click();
  await solveToOptimum(page);

  const before = String(await savePicture(page, "map", "SVG"));
  await drop(page, "road.geojson", {
    type: "LineString",
    coordinates: [
      [0, 0],
      [50, 20],
      [500, 500],
    ],
  });
  await button(dialog, "Use as a backdrop instead").click();
  await button(page, "Remove the backdrop road.geojson").waitFor();
  assert.equal(
    String(await savePicture(page, "map", "SVG")).split("<path").length,
    before.split("<path").length + 1,
  );
  assert.equal((await savedPlan(page)).backdrop.lines[0].length, 3);
  assert.equal(await page.locator(".banner").count(), 0);
});

test("a slow import does not replace what was opened after it", async (context) => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const prepare = (page) => page.route("**/towns.tsv.gz", (route) => released.then(() => route.continue()));
  const { page, dialog } = await start(context, { prepare });
  await drop(page, "spur.gml", SPUR);
  await page.getByText("Reading…").waitFor();
  await button(page, "Long-distance access around Chicago").click();
  await page.locator(".map canvas").first().waitFor();
  release();
  await page.getByText("Reading…").waitFor({ state: "detached" });
  assert.equal(await dialog.count(), 0);
});

test("a town's map is filtered, gets its exchange by a click, and is solved", async (context) => {
  const { page } = await visit(context);
  await drop(page, "town.zip", readFileSync("fuzz/seeds/town.zip"));
  const dialog = page.getByRole("dialog");
  await dialog.getByText(/No street joins 1 premises to the exchange: Far Farm/).waitFor();
  await dialog.getByRole("checkbox", { name: /^shed/ }).check();
  await dialog.getByRole("checkbox", { name: /^apartments/ }).uncheck();
  await button(dialog, "Import").click();

  await page.getByText("Click where the exchange stands.").waitFor();
  await page.locator(".map canvas").first().waitFor();
  const before = (await savedPlan(page)).tables;
  // The far farm's track is nearest to this corner, but leads to no other street.
  const { width } = await page.locator(".map-surface").boundingBox();
  await page.locator(".map-surface").click({ position: { x: 0.75 * width, y: 90 } });
  await solveToOptimum(page);
  const { tables, credit } = await savedPlan(page);
  assert.equal(credit, "© OpenStreetMap contributors");
  const kinds = tables.nodes.flatMap(({ building }) => building ?? []);
  assert.deepEqual(kinds, ["house", "yes", "shed", "farm"]);
  const [exchange, link] = [tables.nodes.at(-1), tables.edges.at(-1)];
  assert.deepEqual([exchange.role, exchange.assumed], ["exchange", undefined]);
  assert.ok(exchange.lat > 53.804 && link.to !== before.edges.at(-1).to);
  assert.equal(tables.nodes.find(({ id }) => id === link.to).lat.toFixed(4), "53.8040");
});

test("a plan on a plane is not offered the formats that need the globe", async (context) => {
  const { page } = await showPlan(visit(context), VALLEY);
  await button(page, "Export").click();
  const formats = ["GeoPackage", "GeoJSON", "KML"];
  assert.deepEqual(await Promise.all(formats.map((name) => button(page, name).isEnabled())), [
    true,
    false,
    false,
  ]);
  assert.equal(await page.getByText("Needs a plan with latitudes and longitudes.").count(), 2);
});
