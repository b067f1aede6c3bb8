// The studies of an IP network, and of a capacity design under IP routing.
import assert from "node:assert/strict";
import { test } from "node:test";
import { bill, changes, failures, lockCost, solve, sweep, why } from "trunkline";
import { DIAMOND, withLock } from "../worked.js";

const rounded = (value) => Math.round(value * 1e9) / 1e9;

test("the diamond's peak, demands and failures are as worked out by hand", async () => {
  const today = await solve(DIAMOND, { method: "present" });
  assert.equal(today.objective, 1.2);
  const { demands } = await why(DIAMOND, today, { table: "links", id: "BD" });
  assert.deepEqual(
    demands.map(({ label, value }) => [label, value]),
    [["A → D", 12]],
  );
  const all = (await failures(DIAMOND, today)).failures;
  const outcomeOf = (id) =>
    all.filter(({ name }) => name === id).map((it) => [it.congestion.utilisation, it.lost])[0];
  assert.deepEqual(["AC", "AB", "D"].map(outcomeOf), [
    [1.2, 0],
    [0.6, 0],
    [0, 12],
  ]);
  assert.equal(
    (await bill(DIAMOND, today)).recommendation,
    "With today's metrics, 2 links need more bandwidth to stay within 80%: the busiest is A → B, at 120.0%.",
  );
});

test("locks have a cost, and the best peak grows with the traffic", async () => {
  const locked = ["AB", "BD", "AC", "CD"].reduce((plan, id) => withLock(plan, "links", id, "in"), DIAMOND);
  assert.equal(rounded((await lockCost(locked, await solve(locked))).cost.amount), 0.6);
  const points = await sweep(DIAMOND, "growth", [1, 2]);
  assert.deepEqual(
    points.map(({ status, objective }) => [status, objective]),
    [
      ["optimal", 0.6],
      ["optimal", 1.2],
    ],
  );
});

test("today's metrics are measured under the same failures as the proposed ones, and are changed, not added", async () => {
  const plan = { ...DIAMOND, settings: { survive: "links", symmetric: true }, tables: { ...DIAMOND.tables } };
  // With equal metrics the traffic splits, so only a failure puts all of it on the thin side.
  plan.tables.links = DIAMOND.tables.links.map((link) => ({ ...link, metric: 1 }));
  const today = await solve(plan, { method: "present" });
  const proposed = { tables: { metrics: [{ link: "AB", forward: 5, reverse: 5 }] } };
  const found = await changes(plan, today, proposed);
  assert.deepEqual([found.objective.before, found.objective.after, found.saving.amount], [1.2, 1.2, 0]);
  assert.deepEqual(
    found.changes.map(({ action }) => action),
    ["changed", "changed"],
  );
  assert.match((await bill(plan, proposed)).recommendation, /^With new metrics on 1 link,/);
});
