// The business case, against sums that are worked out in the comments.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { inflateRawSync } from "node:zlib";
import { bill, businessCase, businessWorkbook, solve, sweep, why, withValues } from "trunkline";
import { VALLEY } from "../plans.js";
import { WORKED } from "../worked.js";

// The design costs 49 and passes four homes. A customer leaves 12 × (3 − 0.5) = 30 a year.
const TERMS = {
  take_up: [0.25, 0.5],
  revenue_per_customer: 3,
  cost_per_customer: 0.5,
  upkeep: 0,
  connection_cost: 10,
  build_years: 1,
  discount_rate: 1,
  horizon: 4,
};
const withSettings = (plan, settings) => ({ ...plan, settings: { ...plan.settings, ...settings } });
const town = (settings) => withSettings(WORKED.fibre.plan, { ...TERMS, ...settings });
const design = await solve(WORKED.fibre.plan);
const caseOf = (settings) => businessCase(town(settings), design);
const presentValue = ({ years }, rate) =>
  years.reduce((sum, { year, net }) => sum + net / (1 + rate) ** year, 0);

function assertClose(actual, expected) {
  assert.ok(actual !== null && Math.abs(actual - expected) < 1e-6, `${actual} is not ${expected}`);
}

test("passing is paid at the build, and connecting at each sign-up", async () => {
  const found = await caseOf({});
  assert.deepEqual(
    found.years.map(({ customers, net }) => [customers, net]),
    [
      [0, -49],
      [1, 20],
      [2, 50],
      [2, 60],
    ],
  );
  // −49/2 + 20/4 + 50/8 + 60/16. The customers bring 15 of the 24.5 that is needed.
  assert.deepEqual([found.npv, found.payback_year, found.peak_funding], [-9.5, 3, 49]);
  assert.deepEqual([found.cost_per_home, found.cost_per_customer, found.warning], [12.25, 34.5, null]);
  assertClose(found.break_even_take_up, (0.5 * 24.5) / 15);
  assertClose(presentValue(found, found.irr), 0);
});

test("a longer build staggers the customers, the subsidy and the upkeep", async () => {
  const { years } = await caseOf({ build_years: 2, subsidy: 9, subsidy_per_home: 1, upkeep: 0.1 });
  // Each half costs 24.5, and gets 4.5 + 2. There are 0.5, 1.5 and 2 customers.
  [-18, -18 + 15 - 5 - 2.45, 45 - 10 - 4.9, 60 - 5 - 4.9].forEach((net, index) =>
    assertClose(years[index].net, net),
  );
});

test("no rate of return, or several, is said in words", async () => {
  const text = ({ figures }, name) => figures.find((figure) => figure.name === name).text;
  const losing = await caseOf({ revenue_per_customer: 0 });
  assert.deepEqual([losing.irr, losing.payback_year, losing.break_even_take_up], [null, null, null]);
  assert.deepEqual(
    [text(losing, "irr"), text(losing, "payback_year")],
    ["None: it loses at any rate", "Not in 4 years"],
  );
  assert.equal(text(await caseOf({ subsidy: 60 }), "irr"), "None: it loses at no rate");

  // The customers leave again, so the cash is −9.8, 49 × (1.6 − 1) and −49 × 0.4 = −9.8 × (1, −3, 2).
  const terms = {
    subsidy: 39.2,
    upkeep: 0.4,
    take_up: [0.25, 0],
    revenue_per_customer: 5.5,
    connection_cost: 11,
    horizon: 3,
  };
  const twice = await caseOf(terms);
  assert.deepEqual([twice.irr, text(twice, "irr")], [null, "Several: 0%, 100.0%"]);
});

test("the inputs leave a proof standing, and a bad one only stops the business case", async () => {
  const bad = town({ take_up: [1.5] });
  assert.equal((await solve(bad)).plan_digest, design.plan_digest);
  await assert.rejects(businessCase(bad, design), /take_up.*at most 1/);
  await assert.rejects(caseOf({ horizon: 1 }), /horizon.*longer than the build/);
  await assert.rejects(sweep(town({}), "horizon", [5]), /cannot be swept/);
  assert.match((await businessCase(WORKED.fibre.plan, design)).warning, /placeholders.*revenue_per_customer/);
  await assert.rejects(businessCase(WORKED.rings.plan, await solve(WORKED.rings.plan)), /does not apply/);
});

test("coverage earns only from what its new sites add, and needs their costs", async () => {
  await assert.rejects(businessCase(VALLEY, await solve(VALLEY)), /no costs/);
  // South has Lower already, so North adds Top and Upper.
  const sites = VALLEY.tables.sites.map((site) => ({ ...site, existing: site.id === "South" }));
  const plan = withSettings({ ...VALLEY, tables: { ...VALLEY.tables, sites } }, { open: 1, site_cost: 70 });
  const found = await businessCase(plan, await solve(plan));
  assert.deepEqual([found.homes, found.build_cost, found.value_per_home], [700, 70, null]);
});

test("with the values of the business case, a design's profit is its NPV in today's money", async () => {
  // A home brings 15/4, and a unit of the build costs 1/2.
  const { nodes } = (await withValues(town({}))).tables;
  assert.deepEqual(
    nodes.map(({ value, assumed }) => assumed ?? value),
    [undefined, undefined, 15, 15, 7.5],
  );

  const riverside = JSON.parse(readFileSync("examples/fibre-1-riverside.json", "utf8"));
  const valued = await withValues(riverside);
  const result = await solve(valued, { iterations: 1 });
  assert.match(result.warnings.join(), /placeholder prices: Value/);
  const { npv, homes, value_per_home: value, build_cost: cost } = await businessCase(valued, result);
  // Half is built in each of two years, and costs 2% in each year after.
  const discount = (year) => 1.08 ** -year;
  const upkeep = (from) => Array.from({ length: 21 - from }, (_, index) => 0.02 * discount(from + index));
  const unit = [discount(1), discount(2), ...upkeep(2), ...upkeep(3)].reduce(
    (sum, part) => sum + part / 2,
    0,
  );
  assert.ok(Math.abs(unit * (homes * value - cost) - npv) < 0.01 * homes, String(npv));
});

test("the bill has only what is paid, and a home has its path", async () => {
  const { sections, forgone } = await bill(WORKED.fibre.plan, design);
  assert.deepEqual([sections.reduce((sum, { cost }) => sum + cost, 0), forgone], [49, 5]);

  // From a cabinet at B, the fibre of A goes out to B and back.
  const nodes = WORKED.fibre.plan.tables.nodes.map((node) => ({ ...node, cabinet: node.id === "B" }));
  const plan = { ...WORKED.fibre.plan, tables: { ...WORKED.fibre.plan.tables, nodes } };
  const { path } = await why(plan, await solve(plan), { table: "nodes", id: "A" });
  assert.deepEqual(path, { edges: ["CA", "CB", "CB", "XC"] });
});

test("the workbook holds formulas with their values, and the title as text", async () => {
  const book = Buffer.from(await businessWorkbook({ ...town({}), title: "=1+1" }, design));
  const sheet = partOf(book, "xl/worksheets/sheet1.xml");
  assert.match(sheet, /<f>NPV\(Case!\$B\$22,Years!\$L\$2:\$L\$41\)<\/f><v>-9.5<\/v>/);
  assert.match(sheet, /<c r="B22"[^>]*><v>1<\/v>/);
  assert.match(sheet, /<c r="A1"[^>]* t="s">/);
});

/** A file in a zip archive. Its data follows its name in its local header. */
function partOf(zip, name) {
  const at = zip.indexOf(name);
  return inflateRawSync(zip.subarray(at + name.length + zip.readUInt16LE(at - 2))).toString();
}
