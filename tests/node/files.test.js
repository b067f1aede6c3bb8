// Files in and out, through the package.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import Ajv from "ajv/dist/2020.js";
import { check, exportPlan, importPlan, InputError, solve } from "trunkline";
import { packagedEngine } from "../../scripts/package.ts";
import { VALLEY } from "../plans.js";

const TOWNS = "Town;Population\nZürich;420.000\nWinterthur;115.000\nBasel;175.000\n";

test("imports a sheet of towns, and solves it", async () => {
  const files = [new File([TOWNS], "towns.csv")];
  const { plan, notes } = await importPlan(files, {
    planner: "coverage",
    settings: { open: 1, radius: "25 km" },
  });
  assert.match(notes[0].message, /"420.000" was read as 420000/);
  assert.deepEqual(plan.tables.areas[0].assumed, ["lat", "lon"]);
  assert.equal((await solve(plan)).objective, 535_000);
});

test("an import rejects with every problem and its place in the file", async () => {
  const data = "id,x,y,weight\nA,0,0,-1\n\nB,0,0,many\n";
  const error = await importPlan([{ name: "a.csv", data }], { planner: "coverage" }).catch((error) => error);
  assert.ok(error instanceof InputError);
  assert.deepEqual(
    error.problems.flatMap(({ place }) => place.origin ?? []),
    [2, 4].map((row) => ({ file: "a.csv", row, column: "weight" })),
  );
  assert.match(error.message, /^a\.csv, row 4, column weight: Expected a number/m);
  await assert.rejects(importPlan("a.csv"), /must be a list/);
  await assert.rejects(importPlan([], { plannr: "rings" }), /no option "plannr"/);
});

test("a workbook opens again as the same plan, whatever its text", async () => {
  const areas = ["=SUM(A1)", "<b>x</b>", 'a,"b"', "__proto__"].map((id, x) => ({
    id,
    x,
    y: 0,
    weight: 1,
    ["__proto__"]: id,
  }));
  const plan = { ...VALLEY, tables: { ...VALLEY.tables, areas } };
  for (const format of ["xlsx", "zip"]) {
    const data = await exportPlan(plan, format, await solve(plan));
    assert.deepEqual((await importPlan([{ name: `plan.${format}`, data }])).plan, plan);
  }
});

test("exports a model with readable names, and says why a flat plan has no KML", async () => {
  assert.match(new TextDecoder().decode(await exportPlan(VALLEY, "lp")), /open\(Middle\)/);
  await assert.rejects(exportPlan(VALLEY, "kml"), /need latitudes and longitudes/);
  await assert.rejects(exportPlan(VALLEY, "pdf"), /must be one of/);
});

test("checks a design", async () => {
  const opening = (...sites) => check(VALLEY, { tables: { open: sites.map((site) => ({ site })) } });
  const kept = await opening("Middle", "South");
  assert.deepEqual([kept.valid, kept.objective, kept.result.figures.uncovered], [true, 900, 300]);
  const broken = await opening("Midle");
  assert.equal(broken.valid, false);
  assert.match(broken.violations[0], /Did you mean "Middle"/);
});

test("each planner's schema takes its examples, and refuses what the planner would", async () => {
  const [{ exchange }, ajv] = [packagedEngine(), new Ajv({ allowUnionTypes: true, strictTypes: false })];
  for (const name of readdirSync("examples")) {
    const plan = JSON.parse(readFileSync(`examples/${name}`, "utf8"));
    const isValid = ajv.compile(JSON.parse(await exchange.schema(plan.planner)));
    assert.ok(isValid(plan), `${name}: ${ajv.errorsText(isValid.errors)}`);
    const [table, rows] = Object.entries(plan.tables)[0];
    for (const wrong of [
      { settings: { ...plan.settings, growth: -1 } },
      { settings: { ...plan.settings, grwth: 1 } },
      { tables: { ...plan.tables, [table]: [{ ...rows[0], id: undefined }] } },
    ])
      assert.ok(!isValid({ ...plan, ...wrong }), name);
  }
});

test("imports a town with filters, and exports it as layers", async () => {
  const files = [{ name: "town.osm.pbf", data: readFileSync("fuzz/seeds/town.osm.pbf") }];
  const options = { only: { building: ["house", "shed"] }, answers: { exchange: "53.8,-1.5" } };
  const { plan } = await importPlan(files, options);
  const result = await solve(plan);
  assert.equal(result.figures.homes_passed, 2);
  const back = await importPlan([{ name: "a.gpkg", data: await exportPlan(plan, "gpkg", result) }]);
  assert.deepEqual(back.plan.tables.nodes, plan.tables.nodes);
  await assert.rejects(importPlan(files, { skip: { building: "shed" } }), /lists of texts/);
});
