// The studies, as a program calls them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { bill, changes, compare, failures, lockCost, solve, sweep, why } from "trunkline";
import { hardPlan, VALLEY } from "../plans.js";
import { withLock, WORKED } from "../worked.js";

function assertClose(actual, expected) {
  assert.ok(
    Math.abs(actual - expected) <= 1e-6 * Math.max(1, Math.abs(expected)) && actual !== null,
    `${actual} is not ${expected}`,
  );
}

for (const [planner, { plan, optimum, lock, doubled, worst, cut }] of Object.entries(WORKED)) {
  test(`${planner}: a lock, a sweep point and the worst failure are as worked out by hand`, async () => {
    const [table, id, side, price] = lock;
    const [result, locked] = [await solve(plan), withLock(plan, table, id, side)];
    const lockedResult = await solve(locked);
    assertClose(result.objective, optimum);

    const { cost } = await lockCost(locked, lockedResult);
    assertClose(cost.amount, price);
    assert.equal(cost.is_range, false);
    const { taken, opposite } = await why(plan, result, { table, id });
    assert.equal(taken, side === "out");
    assertClose(opposite.cost.amount, price);
    assertClose((await changes(plan, lockedResult, result)).saving.amount, price);

    const points = await sweep(plan, "growth", [1, 2], { workers: 2 });
    assert.deepEqual(
      points.map(({ value, status }) => [value, status]),
      [
        [1, "optimal"],
        [2, "optimal"],
      ],
    );
    assertClose(points[1].objective, doubled);
    assert.match((await bill(plan, result)).recommendation, /^[A-Z].*\.$/);

    if (worst === undefined) return assert.rejects(failures(plan, result), /do not apply to rehoming/);
    const study = await failures(plan, result);
    assertClose(study.failures[0].lost, worst);
    assertClose(study.failures.find(({ name }) => name === cut[0]).lost, cut[1]);
  });
}

test("the rows of a shared-risk group fail together", async () => {
  const { plan } = WORKED.rings;
  const { failures: all } = await failures(plan, await solve(plan));
  const { kind, down, lost } = all.find(({ name }) => name === "duct");
  assert.deepEqual([kind, down, lost], ["group", { links: ["AB", "BC"] }, 60]);
});

test("a cut line overflows to the tandem, at a price and with no loss", async () => {
  const { plan } = WORKED.access;
  const links = (await failures(plan, await solve(plan))).failures.filter(({ kind }) => kind === "link");
  // A's tandem bill goes from 20 to 100, and B's from 5 to 25.
  assert.deepEqual(
    links.map(({ name, lost, extra_cost: extra }) => [name, lost, Math.round(extra)]),
    [
      ["DS3s A → P", 0, 80],
      ["DS1s B → P", 0, 20],
    ],
  );
});

test("a pinned path has a cost, and a node that only passes traffic on can be done without", async () => {
  const { plan } = WORKED.routing;
  const [large, small] = plan.tables.circuits;
  const pinned = { ...plan, tables: { ...plan.tables, circuits: [large, { ...small, path: ["AC", "CB"] }] } };
  assertClose(
    (await lockCost(pinned, await solve(pinned), { row: { table: "circuits", id: "small" } })).cost.amount,
    0.4,
  );

  const doubled = { ...WORKED.capacity.plan, settings: { growth: 2 } };
  doubled.tables = { ...doubled.tables, demands: doubled.tables.demands.slice(0, 1) };
  const result = await solve(doubled);
  // Eight circuits cost 5 on AB in place of 4 round by C.
  assertClose((await why(doubled, result, { table: "nodes", id: "C" })).opposite.cost.amount, 8);
  const { cost, result: without } = (await why(doubled, result, { table: "nodes", id: "A" })).opposite;
  assert.deepEqual([cost, without.status], [null, "infeasible"]);
});

test("a lock that is lost in the gaps is given as a range", async () => {
  const plan = withLock(hardPlan(), "sites", "P7", "out");
  const options = { iterations: 1 };
  const result = await solve(plan, options);
  const { cost, result: free } = await lockCost(plan, result, options);
  assert.deepEqual([cost.is_range, cost.least], [true, 0]);
  assertClose(cost.most, free.bound - result.objective);
});

test("today's design may have another number of sites, and need not keep the locks", async () => {
  const plan = withLock(VALLEY, "sites", "South", "out");
  const found = await changes(plan, { tables: { open: [{ site: "South" }] } }, await solve(plan));
  assert.deepEqual([found.objective.before, found.saving], [500, { amount: 700, share: 1.4 }]);
  assert.deepEqual(found.changes.map(({ action, name }) => `${action} ${name}`).sort(), [
    "added Middle",
    "added North",
    "dropped South",
  ]);
  await assert.rejects(
    changes(plan, { tables: { open: [{ site: "West" }] } }, await solve(plan)),
    /^InputError: Today's design does not fit.*West/s,
  );
});

test("today's rings are found again after an edit that changes the candidates", async () => {
  const plan = JSON.parse(readFileSync("examples/rings-1-texas.json", "utf8"));
  const today = await solve(plan);
  const links = [{ id: "New", from: "Dallas", to: "Austin" }, ...plan.tables.links];
  const edited = { ...plan, tables: { ...plan.tables, links } };
  const result = await solve(edited, { gap: 0.05 });
  assertClose((await changes(edited, today, result)).objective.before, today.objective);
  assert.deepEqual(
    (await compare({ plan }, { plan: edited })).inputs.map(({ row }) => row),
    ["New"],
  );
});

test("a design whose tables are all misnamed is refused, not priced as empty", async () => {
  const { plan } = WORKED.access;
  const result = await solve(plan);
  await assert.rejects(
    changes(plan, { tables: { Hubs: result.tables.hubs } }, result),
    /none of a design's tables/,
  );
});

test("two scenarios differ in inputs, figures and design", async () => {
  const { plan } = WORKED.coverage;
  const [north, , south] = plan.tables.sites;
  const other = {
    ...plan,
    settings: { ...plan.settings, growth: 1, radius: 7 },
    tables: { ...plan.tables, sites: [south, { ...north, y: 16 }] },
  };
  const found = await compare(
    { plan, result: await solve(plan) },
    { plan: other, result: await solve(other) },
  );
  assert.deepEqual(
    found.inputs.map(({ action, row, field, before, after }) => [action, row, field, before, after]),
    [
      ["changed", null, "radius", 6, 7],
      ["changed", "North", "y", 15, 16],
      ["dropped", "Middle", null, null, null],
    ],
  );
  assert.equal(found.objective.change, -200);
  // The dropped site is in the first plan alone, and is still on the map.
  assert.deepEqual(found.changes.find(({ action }) => action === "dropped").before.points, [[0, 5]]);
  assert.equal((await compare({ plan }, { plan: other })).saving, null);
  await assert.rejects(compare({ plan }, WORKED.rings), /cannot be compared/);
});

test("no point of a sweep is worse than the design of a neighbour that fits it", async () => {
  // The radius only grows, so each design is at least as good one point on.
  const points = await sweep(hardPlan(), "radius", [6, 6.001, 6.002, 6.003], { iterations: 1, workers: 2 });
  const objectives = points.map(({ objective }) => objective);
  assert.deepEqual(
    objectives,
    objectives.toSorted((a, b) => a - b),
  );
  assert.ok(points.every(({ objective, bound }) => objective < bound));
});

test("an aborted sweep still has a result for each value", async () => {
  const points = await sweep(hardPlan(), "open", [80, 90, 100], { signal: AbortSignal.abort() });
  assert.deepEqual(
    points.slice(1).map(({ value, status }) => [value, status]),
    [
      [90, "unknown"],
      [100, "unknown"],
    ],
  );
});

test("the access study shows what the paper found: more traffic and a mix of both kinds cost less a minute", async () => {
  const plan = JSON.parse(readFileSync("examples/access-1-chicago.json", "utf8"));
  const perMinute = async (setting, values) =>
    (await sweep(plan, setting, values, { gap: 0.002, workers: 2 })).map(
      ({ figures }) => figures.cents_per_minute,
    );
  const [small, usual, large] = await perMinute("market_share", [0.1, 0.2, 0.4]);
  const [residential, business] = await perMinute("business_share", [0.2, 0.8]);
  assert.ok(small > usual && usual > large);
  assert.ok(usual < business && business < residential);
});

test("wrong arguments are named", async () => {
  const result = await solve(VALLEY);
  await assert.rejects(sweep(VALLEY, "units", [1]), /"units" cannot be swept.*open/);
  await assert.rejects(sweep(VALLEY, "open", ["2"]), /list of numbers/);
  await assert.rejects(sweep(VALLEY, "open", [1, 1.5]), /setting open/);
  await assert.rejects(why(VALLEY, result, { table: "sites", id: "Nroth" }), /Did you mean "?North/);
  await assert.rejects(why(VALLEY, result, "North"), /The row must be/);
  await assert.rejects(lockCost(VALLEY, result), /no lock/);
  await assert.rejects(failures(VALLEY, {}), /The design must be/);
  await assert.rejects(failures(VALLEY, result, { timeLimit: NaN }), /timeLimit/);
  await assert.rejects(bill(VALLEY, { tables: { open: [] } }), /asks for 2 open sites/);
});

test("a figure that differs only by rounding shows no change", async () => {
  const plan = JSON.parse(readFileSync("examples/coverage-4-portugal.json", "utf8"));
  const result = await solve(plan, { method: "greedy" });
  const grown = { ...plan, settings: { ...plan.settings, growth: 1.1 } };
  const { figures } = await compare({ plan, result }, { plan: grown, result });
  const shares = figures.filter(({ unit }) => unit.quantity === "share");
  assert.deepEqual(
    shares.map(({ texts }) => texts[2]),
    ["", ""],
  );
});
