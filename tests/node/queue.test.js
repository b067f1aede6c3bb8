// Many calls at once share a few workers.
import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { createApi } from "../../www/src/api/create.ts";
import { MAX_WORKERS } from "../../www/src/engine/pool.ts";
import { nodePlatform } from "../../www/src/platform/node.ts";
import { hardPlan, VALLEY } from "../plans.js";

function countedApi() {
  const [real, workers] = [nodePlatform(pathToFileURL("pkg/")), []];
  const spawn = (events) => workers[workers.push(real.spawn(events)) - 1];
  return { ...createApi({ ...real, spawn }, 1), workers };
}

test("a hundred solves or checks at once start no more workers than there are places", async () => {
  const { solve, check, workers } = countedApi();
  const grown = (growth) => ({ ...VALLEY, settings: { ...VALLEY.settings, growth } });
  const factors = Array.from({ length: 100 }, (_, index) => index + 1);
  // Those that are refused must give their places back.
  await Promise.all(factors.slice(0, 9).map((factor) => assert.rejects(solve(grown(-factor)))));
  const results = await Promise.all(factors.map((factor) => solve(grown(factor))));
  const checks = await Promise.all(factors.map((factor) => check(grown(factor), results[0])));
  for (const answers of [results, checks])
    assert.deepEqual(
      answers.map(({ objective }) => objective),
      factors.map((factor) => 1200 * factor),
    );
  assert.equal(workers.length, MAX_WORKERS);
  assert.equal((await solve(VALLEY, { workers: MAX_WORKERS + 1 })).objective, 1200);
});

test("neither a check nor an aborted solve waits for the solves that run", async () => {
  const { solve, check } = countedApi();
  const start = await solve(VALLEY);
  const [first, second] = [new AbortController(), new AbortController()];
  const endless = solve(hardPlan(), { workers: MAX_WORKERS, timeLimit: Infinity, signal: first.signal });
  const [aborted, waiting] = [solve(VALLEY, { start, signal: second.signal }), solve(VALLEY)];
  assert.equal((await check(VALLEY, start)).valid, true);
  second.abort();
  assert.equal((await aborted).objective, 1200);
  assert.equal(await Promise.race([waiting, "waiting"]), "waiting");
  first.abort();
  await endless;
  assert.equal((await waiting).status, "optimal");
});
