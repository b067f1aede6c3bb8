// What earlier versions stored. The files of tests/formats are never changed: a new version adds a folder.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { check, importPlan, solve } from "trunkline";
import { packagedEngine } from "../../scripts/package.ts";
import { planSource } from "../../www/src/engine/source.ts";

const engine = packagedEngine();
const assertClose = (actual, expected) =>
  assert.ok(Math.abs(actual - expected) <= 1e-6 * Math.abs(expected), `${actual} is not ${expected}`);

for (const version of readdirSync("tests/formats")) {
  const read = (name) => readFileSync(`tests/formats/${version}/${name}`);
  for (const workbook of readdirSync(`tests/formats/${version}`).filter((name) => name.endsWith(".xlsx"))) {
    const planner = workbook.replace(".xlsx", "");
    const [plan, result] = [JSON.parse(read(`${planner}.json`)), JSON.parse(read(`${planner}-result.json`))];

    test(`${version}, ${planner}: the plan has the same optimum, and the result its design and its proof`, async () => {
      assertClose((await solve(plan, { gap: 0 })).objective, result.objective);
      const { outcome } = await engine.restore(planSource(plan), JSON.stringify(result));
      assert.equal(outcome.status, "optimal");
      assertClose(outcome.objective, result.objective);
    });

    test(`${version}, ${planner}: the workbook holds the plan and the design`, async () => {
      const file = { name: workbook, data: read(workbook) };
      const imported = await importPlan([file]);
      assert.deepEqual(
        [imported.plan.title, imported.plan.tables, imported.notes],
        [plan.title, plan.tables, []],
      );
      for (const [name, value] of Object.entries(plan.settings))
        assert.deepEqual(imported.plan.settings[name], value);
      const tables = await engine.exchange.readDesign([{ name: workbook, bytes: file.data }], planner);
      assertClose((await check(imported.plan, { tables })).objective, result.objective);
    });
  }
}
