// The benchmark's arithmetic, and that both engines are given the same problem.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Highs } from "../../scripts/bench/highs.ts";
import { shiftedMean, summary } from "../../scripts/bench/tables.ts";
import { NOTHING } from "../../scripts/bench/trial.ts";
import { tryTrunkline } from "../../scripts/bench/trunkline.ts";
import { packagedEngine } from "../../scripts/package.ts";
import { planSource } from "../../www/src/engine/source.ts";
import { VALLEY } from "../plans.js";

test("means are geometric with a shift, over the cases that both engines prove", () => {
  assert.ok(Math.abs(shiftedMean([0, 0.3]) - 0.1) < 1e-12);
  const proved = (toProof) => ({ ...NOTHING, toProof });
  const findings = [
    { group: "rings", ours: proved(0), highs: proved(0.3) },
    { group: "rings", ours: proved(0.3), highs: proved(0.8) },
    { group: "rings", ours: proved(9), highs: NOTHING },
  ];
  assert.equal(summary(findings).split("\n").at(-1), "| rings | 3 | 3 | 2 | 2 | 0.10 s | 0.50 s | 5.0 |");
});

test("both engines prove the same optimum of a plan", async (context) => {
  const [engine, problem] = [packagedEngine(), { source: planSource(VALLEY) }];
  const highs = new Highs(engine);
  context.after(() => highs.close());
  const ours = await tryTrunkline(engine, problem, { timeLimit: 60, workers: 1 });
  for (const trial of [ours, await highs.try(problem, 60)]) {
    assert.equal(trial.objective, 1200);
    assert.ok(trial.toFirstDesign <= trial.toProof && trial.memoryBytes > 0, JSON.stringify(trial));
  }
});
