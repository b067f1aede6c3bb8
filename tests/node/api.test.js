// The package as a program imports it.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { InputError, solve } from "trunkline";
import { hardPlan, VALLEY } from "../plans.js";

const withSettings = (settings) => ({ ...VALLEY, settings: { ...VALLEY.settings, ...settings } });

async function refusal(solving) {
  const error = await solving.then(
    () => assert.fail("it was solved"),
    (error) => error,
  );
  assert.ok(error instanceof InputError, error.stack);
  return error;
}

test("solves a plan, with the contract's fields", async () => {
  const result = await solve(withSettings({ open: 1 }));
  const { trunkline, planner, method, status, objective, bound, gap } = result;
  assert.deepEqual(
    [trunkline, planner, method, status, objective, bound, gap],
    [1, "coverage", "best", "optimal", 900, 900, 0],
  );
  assert.deepEqual(
    result.tables.open.map((row) => row.site),
    ["Middle"],
  );
});

test("every example is proved optimal or close to it, and says where its data comes from", async () => {
  for (const name of readdirSync("examples")) {
    const plan = JSON.parse(readFileSync(`examples/${name}`, "utf8"));
    // A town's cabinets and cables leave a gap that no time limit closes, and so do an IP network's shortest paths.
    const gap = { fibre: 0.05, igp: 0.3 }[plan.planner];
    const result = await solve(plan, { timeLimit: 120, gap });
    // The ring model always states its own limits, and an example may use the default prices.
    const usual = /^(The candidate rings|This result rests on)/;
    const warnings = result.warnings.filter((text) => !usual.test(text));
    const isGood = gap ? result.gap !== null && result.gap <= gap : result.status === "optimal";
    assert.deepEqual([name, isGood, warnings], [name, true, []]);
    assert.match(plan.notes, /synthetic|^The example of/);
  }
});

test("names every problem at once, NaN included", async () => {
  const plan = withSettings({ radius: NaN, growht: 2 });
  plan.tables = { ...plan.tables, areas: [{ id: "A", x: 0, y: 0, weight: -1 }] };
  const { problems, message } = await refusal(solve(plan));
  assert.deepEqual(
    problems.map(({ place }) => place),
    [{ setting: "growht" }, { setting: "radius" }, { table: "areas", row: 1, column: "weight" }],
  );
  assert.match(message, /Did you mean "growth"/);
});

test("refuses wrong options and things that are no plan", async () => {
  for (const [options, cause] of [
    [{ timelimit: 1 }, /no option "timelimit"/],
    [{ timeLimit: -1 }, /time limit/],
    [{ timeLimit: NaN }, /time limit/],
    [{ seed: 1.5 }, /seed/],
    [{ workers: 0 }, /workers/],
    [{ method: "grsap" }, /Did you mean "grasp"/],
  ]) {
    assert.match((await refusal(solve(VALLEY, options))).message, cause);
  }
  for (const plan of [undefined, "plan.json", [], {}]) await refusal(solve(plan));
  assert.match((await refusal(solve({ ...VALLEY, trunkline: 2 }))).message, /newer Trunkline/);
});

test("locks that cannot be met are infeasible, with reasons", async () => {
  const sites = VALLEY.tables.sites.map((site) => ({ ...site, lock: "in" }));
  const result = await solve({ ...VALLEY, tables: { ...VALLEY.tables, sites } });
  assert.deepEqual([result.status, result.objective], ["infeasible", null]);
  assert.match(result.reasons.join(), /North/);
});

test("aborting resolves with the best design so far", async () => {
  const controller = new AbortController();
  let seen;
  const onProgress = (progress) => {
    seen = progress;
    if (progress.objective !== null) controller.abort();
  };
  const result = await solve(hardPlan(), { timeLimit: Infinity, signal: controller.signal, onProgress });
  assert.deepEqual([result.status, result.objective], ["feasible", seen.objective]);
  assert.ok(result.bound > result.objective);
  assert.notEqual(
    (await solve(hardPlan(), { timeLimit: Infinity, signal: AbortSignal.abort() })).status,
    "optimal",
  );
});

test("an error in onProgress ends the solve and rejects it", async () => {
  await assert.rejects(
    solve(hardPlan(), { timeLimit: Infinity, onProgress: () => assert.fail("mine") }),
    /mine/,
  );
});

test("the same seed and iterations give the same design", async () => {
  const design = async (seed) =>
    (await solve(hardPlan(), { method: "grasp", seed, iterations: 2 })).tables.open;
  assert.deepEqual(await design(7), await design(7));
  assert.notDeepEqual(await design(7), await design(8));
});

test("a start is kept, and a broken one is ignored with a warning", async () => {
  const good = await solve(hardPlan(), { iterations: 1 });
  const started = await solve(hardPlan(), { method: "random", timeLimit: 0, start: good });
  assert.equal(started.objective, good.objective);
  const result = await solve(VALLEY, { start: { tables: { open: [{ site: "Nowhere" }] } } });
  assert.equal(result.objective, 1200);
  assert.match(result.warnings[0], /starting design was ignored.*Nowhere/);
  const fewer = hardPlan();
  fewer.settings.open -= 1;
  const repaired = await solve(fewer, { timeLimit: 0, start: good });
  assert.match(repaired.warnings[0], /starting design was repaired/);
  assert.ok(repaired.objective > (await solve(fewer, { timeLimit: 0 })).objective);
});

test("a running solve adopts a better design, and refuses a broken one", async () => {
  const good = await solve(hardPlan(), { iterations: 1 });
  const controller = new AbortController();
  const solving = solve(hardPlan(), { method: "random", iterations: 1e9, signal: controller.signal });
  assert.equal(await solving.offer(good), true);
  assert.equal(await solving.offer(good), false);
  await refusal(solving.offer({ tables: { open: [] } }));
  controller.abort();
  assert.ok((await solving).objective >= good.objective);
  assert.equal(await solving.offer(good), false);
});

test("several workers, and several solves at once, agree", async () => {
  const results = await Promise.all([
    solve(VALLEY, { workers: 3 }),
    solve(withSettings({ open: 1 })),
    solve(withSettings({ growth: 2 })),
  ]);
  assert.deepEqual(
    results.map(({ objective }) => objective),
    [1200, 900, 2400],
  );
});

test("idle workers do not keep Node alive", () => {
  const program = `import { solve } from "trunkline"; console.log((await solve(${JSON.stringify(VALLEY)})).objective);`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", program], {
    timeout: 120_000,
  });
  assert.equal(String(printed).trim(), "1200");
});
