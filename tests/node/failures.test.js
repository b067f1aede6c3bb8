// What a solve does when its worker fails. The workers are real; the faults are put in between.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Engine } from "../../www/src/engine/engine.ts";
import { planSource } from "../../www/src/engine/source.ts";
import { nodePlatform } from "../../www/src/platform/node.ts";
import { setSetting } from "../../www/src/store/edits.ts";
import { Store } from "../../www/src/store/store.ts";
import { hardPlan, VALLEY } from "../plans.js";

const real = nodePlatform(pathToFileURL("pkg/"));

/** Starts an endless solve, and calls `sabotage` with its worker once there is a design. */
function solveUntil(sabotage) {
  const workers = [];
  const engine = new Engine({ ...real, spawn: (events) => workers[workers.push(real.spawn(events)) - 1] });
  const shown = [];
  const run = engine.solve({
    source: planSource(hardPlan()),
    options: { timeLimit: Infinity },
    onProgress: ({ objective }) => {
      if (objective !== null && shown.push(objective) === 1) sabotage(workers[0], run);
    },
  });
  return { engine, run, shown };
}

test("a killed worker loses no design, and the next solve works", async () => {
  const { engine, run, shown } = solveUntil((worker) => worker.terminate());
  const { outcome, failure } = await run.finished;
  assert.match(failure, /crashed/);
  assert.deepEqual(
    [outcome.status, outcome.objective, outcome.tables.open.length],
    ["feasible", shown.at(-1), 90],
  );
  assert.equal(
    (await engine.solve({ source: planSource(VALLEY), options: {} }).finished).outcome.objective,
    1200,
  );
});

test("a worker that ignores a stop is ended, and its design kept", async () => {
  const { run, shown } = solveUntil((worker, run) => {
    worker.send = () => {};
    run.stop();
  });
  const { outcome, failure } = await run.finished;
  assert.deepEqual([failure, outcome.objective, outcome.warnings], [undefined, shown.at(-1), []]);
});

test("a failed download is reported, and tried again", async () => {
  let attempts = 0;
  const engine = new Engine({
    ...real,
    read: (name) => (attempts++ ? real.read(name) : Promise.reject(new Error("offline"))),
  });
  const solve = () => engine.solve({ source: planSource(VALLEY), options: {} }).finished;
  await assert.rejects(solve(), /offline/);
  assert.equal((await solve()).outcome.objective, 1200);
});

test("a late message from an old run never replaces a newer result", async () => {
  const held = [];
  let slow;
  // From its first report on, all that the first solver says is held back.
  const spawn = (events) => {
    const onReply = (reply) => {
      if (reply.type === "update") slow ??= worker;
      if (slow === worker && !held.isReleased) held.push(() => events.onReply(reply));
      else events.onReply(reply);
    };
    const worker = real.spawn({ ...events, onReply });
    return worker;
  };
  const engine = new Engine({ ...real, spawn });
  const store = new Store(engine, await engine.describe());
  const until = async (holds) => {
    while (!holds()) await setTimeout(5);
  };
  store.openPlan(VALLEY, "copy");
  const old = store.solve();
  await until(() => held.length > 1);

  store.edit(
    setSetting(
      store.description.value.settings.find(({ name }) => name === "open"),
      1,
    ),
  );
  await until(() => store.currentOutcome.value);
  held.isReleased = true;
  for (const deliver of held) deliver();
  await old;
  await setTimeout(100);
  assert.deepEqual(
    [store.currentOutcome.value.objective, store.solution.value.course.at(-1).objective],
    [900, 900],
  );
});

test("the page's baselines get only what is left of the time limit", async () => {
  const engine = new Engine(real);
  const store = new Store(engine, await engine.describe());
  const baselinesAfter = async (plan, timeLimit) => {
    store.openPlan(plan, "copy");
    store.solveSettings.value = { method: "best", timeLimit };
    await store.solve();
    return store.solution.value.comparisons.map(({ label }) => label);
  };
  assert.deepEqual(await baselinesAfter(VALLEY, Infinity), ["Greedy"]);
  assert.deepEqual(await baselinesAfter(hardPlan(), 1), []);
});
