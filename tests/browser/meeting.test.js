// A consultant's meeting, from the client's sheet to the report.
import assert from "node:assert/strict";
import { test } from "node:test";
import { packagedEngine } from "../../scripts/package.ts";
import { formatNumber } from "../../www/src/views/format.ts";
import { withLock, WORKED } from "../worked.js";
import {
  button,
  download,
  drop,
  dropAll,
  objective,
  openPanel,
  placeOf,
  placesOf,
  save,
  savedPlan,
  savePicture,
  select,
  setSetting,
  showPlan,
  showsOptimum,
  solveToOptimum,
  useBrowser,
} from "./harness.js";

await packagedEngine().load();
const visit = useBrowser();
const TITLE = 'Acme <script>alert("x")</script> & Sons';
const PNG_SIGNATURE = "89504e470d0a1a0a";

/** The capacity planner's worked plan, as a client might send it. */
const CLIENT_FILES = {
  "nodes.csv": "Name,X,Y\nA,0,0\nB,10,0\nC,5,8\n",
  "facilities.csv":
    "Id,From,To,Owned,Owned cost,New cost,Risk groups\nAB,A,B,12,1,5,river\nAC,A,C,,,2,river\nCB,C,B,,,2,\n",
  "demands.csv": "From,To,Circuits\nA,B,10\nA,C,4\n",
};

async function openPlan(context, plan) {
  return (await showPlan(visit(context), plan)).page;
}

const between = ([x1, y1], [x2, y2]) => [(x1 + x2) / 2, (y1 + y2) / 2];
const legend = (page) => page.getByLabel("Legend");

test("import, solve, lock, grow, compare, fail, report and reload", async (context) => {
  const { page } = await visit(context);
  await dropAll(page, CLIENT_FILES);
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Planner").selectOption("capacity");
  await page.locator("dialog[aria-busy=false]").waitFor();
  await dialog.locator("footer .primary").click();
  await setSetting(page, "Title", TITLE);
  await page.getByText("Units", { exact: true }).click();
  await setSetting(page, "Currency", "€");
  assert.equal(await solveToOptimum(page), "€18");

  // What if we can't have that cable?
  const [a, b] = await placesOf(page, "Nodes", ["A", "B"]);
  await page.mouse.click(...between(a, b));
  await page.getByText("Doing without it costs €30.").waitFor();
  await button(page, "Lock out").click();
  await showsOptimum(page, "€48");
  await page.getByLabel("Locks").getByText("Keeping the lock costs €30.").waitFor();

  // That is how the client runs today.
  const today = await openPanel(page, "Today");
  await button(today, "Take the design on the map").click();
  await button(today, "Free").click();
  await today.getByText("Against today, this design saves €30 (62.5%).").waitFor();
  await legend(page).getByText("Dropped").waitFor();
  await button(today, "Clear the selection").click();

  await button(page, "Copy the scenario").click();
  await page.keyboard.type("Double\n");
  await setSetting(page, "Traffic growth", "2");
  await today.getByText(/Today's design does not fit.*needs 20 circuits/s).waitFor();
  const comparison = await openPanel(page, "Compare");
  await comparison.getByText("Against Base, Double costs €42 more (233.3%).").waitFor();
  await comparison.getByLabel("Changed inputs").getByText("1× → 2×").waitFor();
  await legend(page).getByText("Added").waitFor();

  const failures = await openPanel(page, "Failures");
  await failures.getByRole("button", { name: /^river \(group\) ?28/ }).click();
  await failures.getByLabel("Failure on the map").getByText("AB, AC").waitFor();
  await legend(page).getByText("Fails").waitFor();

  const html = await save(page, "Report");
  const report = await page.context().newPage();
  await report.setContent(html);
  assert.equal(await report.locator("h1").innerText(), TITLE);
  assert.equal(await report.locator("script, link, img, [src], [href]").count(), 0);
  assert.deepEqual(await report.locator("h2").allInnerTexts(), [
    "Recommendation",
    "What to build",
    "Against today",
    "The scenario “Base”",
    "Against other methods",
    "Failures",
    "Assumptions",
    "The proven gap",
  ]);
  assert.match(await report.locator(".proof").innerText(), /at least €60\./);
  assert.equal(await report.locator(".map svg").count(), 3);
  await report.close();

  await page.getByText("Saved in this browser").waitFor();
  const project = await save(page, "Save");
  await page.reload();
  await showsOptimum(page, "€60");
  await button(page, "Base").click();
  await showsOptimum(page, "€18");
  await (await openPanel(page, "Today")).getByText("saves €30").waitFor();
  assert.deepEqual(JSON.parse(await save(page, "Save")).scenarios, JSON.parse(project).scenarios);
});

for (const [planner, { plan, optimum, lock, doubled, worst }] of Object.entries(WORKED)) {
  test(`${planner}: solve, ask why, lock, sweep, fail and report`, async (context) => {
    const [table, id, side, price] = lock;
    const amount = (value) => new RegExp(`^\\$?${formatNumber(value).replace(".", "\\.")}0?$`);
    const page = await openPlan(context, plan);
    assert.match(await solveToOptimum(page), amount(optimum));
    await select(page, table, id);
    const costs = `costs \\$?${price}\\b`;
    await page
      .getByText(new RegExp(`^${side === "in" ? "Adding it" : "Doing without it"} ${costs}`))
      .waitFor();
    await button(page, `Lock ${side}`).click();
    await page.getByText(new RegExp(`^Keeping this lock ${costs}`)).waitFor();
    assert.deepEqual(await savedPlan(page), withLock(plan, table, id, side));
    await page.keyboard.press("Control+z");
    await showsOptimum(page, amount(optimum));

    if (worst === undefined) assert.equal(await page.getByRole("tab", { name: "Failures" }).count(), 0);
    else
      await (
        await openPanel(page, "Failures")
      )
        .getByText(new RegExp(`^The worst failure is .*, which loses ${worst} `))
        .waitFor();

    const sweep = await openPanel(page, "Sweep");
    await sweep.getByLabel("Setting to vary").selectOption("growth");
    await sweep.getByLabel("Values").fill("1, 2");
    await button(sweep, "Run the sweep").click();
    await sweep.locator("[aria-busy=false]").waitFor();
    await sweep.getByRole("button", { name: /^2×: / }).click();
    await sweep.getByRole("button", { name: /^2×: /, pressed: true }).waitFor();
    await openPanel(page, "Result");
    await showsOptimum(page, amount(doubled));
    assert.ok((await save(page, "Report")).includes(await objective(page)));
  });
}

test("places and links are added, moved and deleted on the map, and undo takes each back", async (context) => {
  const { plan } = WORKED.capacity;
  const page = await openPlan(context, plan);
  await solveToOptimum(page);
  const [a, b, c] = await placesOf(page, "Nodes", ["A", "B", "C"]);
  const middle = between(between(a, b), c);
  await button(page, "Add a place").click();
  await page.mouse.click(...middle);
  await page.getByRole("button", { name: "Move New 1," }).waitFor();
  await button(page, "Add a link").click();
  await page.mouse.click(...middle);
  await page.mouse.click(...c);
  await page.getByLabel("Selection", { exact: true }).getByText("New 1–C").first().waitFor();

  await page.mouse.move(...(await placeOf(page, "Nodes", "C")));
  await page.mouse.down();
  await page.mouse.move(a[0], c[1], { steps: 3 });
  await page.mouse.up();
  const { nodes, facilities } = (await savedPlan(page)).tables;
  assert.deepEqual(
    nodes.slice(2).map(({ x, y }) => [Math.round(x) + 0, Math.round(y)]),
    [
      [0, 8],
      [5, 4],
    ],
  );
  // The price follows length in this plan: 2 for the 9.4 of AC, and so 0.85 for 4.
  const { new_cost: price, ...added } = facilities[3];
  assert.deepEqual(added, { id: "New 1–C", from: "New 1", to: "C", assumed: ["new_cost"] });
  assert.ok(Math.abs(price - 0.85) < 0.02);

  await page.getByRole("application").press("Delete");
  await page.getByText("deleted too: 3 in Facilities, 1 in Demands.").waitFor();
  await showsOptimum(page, "$10");
  for (let step = 0; step < 4; step++) await page.keyboard.press("Control+z");
  await showsOptimum(page, "$18");
  assert.deepEqual(await savedPlan(page), plan);
});

test("the keyboard alone adds a place and moves it", async (context) => {
  const page = await openPlan(context, WORKED.rehoming.plan);
  await button(page, "Add a place").press("Enter");
  await button(page, "Add to Offices").press("Enter");
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Move New 1," }).waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.press("ArrowUp", { delay: 50 });
  const { x, y, saving } = (await savedPlan(page)).tables.offices[3];
  assert.deepEqual([x, y > 4.1, saving], [5, true, 6]);
});

test("a circuit is pinned to a path that is drawn link by link", async (context) => {
  const page = await openPlan(context, WORKED.routing.plan);
  await solveToOptimum(page);
  const [a, b, c] = await placesOf(page, "Nodes", ["A", "B", "C"]);
  await page.mouse.click(...between(a, b));
  await button(page.getByLabel("Selection", { exact: true }), "small").click();
  await button(page, "Draw a path").click();
  // The first does not start at A, and is ignored.
  for (const ends of [
    [c, b],
    [a, c],
    [c, b],
  ])
    await page.mouse.click(...between(...ends));
  await showsOptimum(page, "1.125");
  await page.getByText(/^Keeping this lock costs 0.4 /).waitFor();
  assert.deepEqual((await savedPlan(page)).tables.circuits[1].path, ["AC", "CB"]);
});

test("a generated ring can be locked, which writes the candidates into the plan", async (context) => {
  const { plan } = WORKED.rings;
  const page = await openPlan(context, { ...plan, tables: { ...plan.tables, rings: undefined } });
  assert.equal(await solveToOptimum(page), "$312");
  await select(page, "Links", "BD");
  await page.getByLabel("Selection", { exact: true }).locator(".chips button").first().click();
  await button(page, "Lock in").click();
  await showsOptimum(page, "$362");
  assert.equal((await savedPlan(page)).tables.rings.filter(({ lock }) => lock === "in").length, 1);
  await button(page, "Generate again").click();
  await showsOptimum(page, "$312");
  assert.deepEqual((await savedPlan(page)).tables.rings, []);
});

test("today's design is drawn, edited and loaded", async (context) => {
  const page = await openPlan(context, WORKED.coverage.plan);
  await solveToOptimum(page);
  const [south, north] = await placesOf(page, "Sites", ["South", "North"]);
  const today = await openPanel(page, "Today");
  await button(today, "Draw it on the map").click();
  await page.mouse.click(...south);
  await page.mouse.click(...north);
  await openPanel(page, "Result");
  await page.keyboard.press("Control+z");
  await button(page, "Back to the drawing").click();
  await button(today, "Price it").click();
  await today.getByText("raises the covered weight by 400 (80.0%)").waitFor();
  assert.deepEqual(await today.locator(".changes .action").allInnerTexts(), ["Drop", "Add"]);

  await button(today, "Edit").click();
  await page.getByRole("gridcell", { name: "South" }).dblclick();
  await page.keyboard.type("North\n");
  await today.getByText("raises the covered weight by 200").waitFor();

  await select(page, "Sites", "North");
  await page.keyboard.type("Nord\n");
  await today.locator(".changes").getByText("Nord").waitFor();
  await page.keyboard.press("Control+z");

  const [picker] = await Promise.all([page.waitForEvent("filechooser"), button(today, "Load").click()]);
  await picker.setFiles({
    name: "open.csv",
    mimeType: "text/csv",
    buffer: Buffer.from("Site\nNorth\nSouth\n"),
  });
  await today.getByText("lowers the covered weight by 300").waitFor();
});

test("the design stays after an edit unless another is strictly better", async (context) => {
  const { plan } = WORKED.coverage;
  const page = await openPlan(context, { ...plan, settings: { open: 2, radius: 6 } });
  // North covers all with either other site.
  for (const partner of ["Middle", "South"]) {
    const tables = { open: [{ site: "North" }, { site: partner }] };
    await drop(page, "result.json", {
      trunkline: 1,
      planner: "coverage",
      method: "given",
      status: "feasible",
      tables,
    });
    await page.getByText("Priced as given").waitFor();
    await setSetting(page, "Traffic growth", partner === "Middle" ? "2" : "3");
    await showsOptimum(page, partner === "Middle" ? "2,400" : "3,600");
    assert.deepEqual(
      JSON.parse(await save(page, "Save result"))
        .tables.open.map(({ site }) => site)
        .sort(),
      ["North", partner].sort(),
    );
  }
});

test("a study from the start page runs, and its chart and map save as SVG and PNG", async (context) => {
  const { page } = await visit(context);
  await page.getByRole("button", { name: "Study: coverage against the number of PoPs" }).click();
  await page.locator("[aria-label=Points][aria-busy=false]").waitFor();
  assert.equal(await page.getByRole("group", { name: "Covered lines" }).getByRole("button").count(), 9);
  const isWellFormed = (svg) =>
    new DOMParser().parseFromString(svg, "image/svg+xml").documentElement.localName === "svg" &&
    !svg.includes("var(");
  for (const name of ["map", "Covered lines"]) {
    assert.ok(await page.evaluate(isWellFormed, String(await savePicture(page, name, "SVG"))));
    const png = await savePicture(page, name, "PNG");
    assert.deepEqual([png.toString("hex", 0, 8), png.readUInt32BE(16) >= 1600], [PNG_SIGNATURE, true]);
  }
  await button(page, "Report").click();
  await page.getByRole("alert").getByText("Solve the plan first").waitFor();
  await button(page, "20").click();
  await page.locator(".points .chosen").waitFor();
  await page.getByLabel("Legend").getByText("Open site").waitFor();
  assert.match(String(await download(page, "Report")), /With other values of “Sites to open”/);
});
