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

/** A market split problem, whose tree is large enough to be shared. */
function marketSplit() {
  let state = 1;
  const rows = [0, 1, 2].map((row) => {
    const weights = Array.from({ length: 25 }, () => (state = (state * 48271) % 2147483647) % 1000);
    const half = Math.floor(weights.reduce((sum, weight) => sum + weight) / 2);
    return `${weights.map((weight, item) => `${weight} x${item}`).join(" + ")} + u${row} - v${row} = ${half}`;
  });
  const binaries = Array.from({ length: 25 }, (_, item) => `x${item}`).join(" ");
  const text = `Minimize\n u0 + v0 + u1 + v1 + u2 + v2\nSubject To\n${rows.join("\n")}\nBinary\n${binaries}\nEnd\n`;
  return { name: "split.lp", text };
}

/** An engine whose second worker is heard only while `hears` says so. */
function withFaultyHelper(hears) {
  let spawned = 0;
  const spawn = (events) => {
    const onReply = (reply) => hears(reply, events) && events.onReply(reply);
    return real.spawn(++spawned === 2 ? { ...events, onReply } : events);
  };
  return new Engine({ ...real, spawn });
}

test("the lead does not wait for the nodes of a helper that has crashed", async () => {
  let mails = 0;
  const engine = withFaultyHelper((reply, events) => {
    if (reply.type === "mail" && ++mails === 3) events.onFailure("Out of memory");
    return true;
  });
  const run = engine.solve({ source: marketSplit(), options: { timeLimit: Infinity, threads: 2 } });
  const { outcome, failure } = await run.finished;
  assert.deepEqual([failure, outcome.status], [undefined, "feasible"]);
  assert.match(outcome.warnings.join(" "), /before its part of the tree was done.*Out of memory.*went on/);
});

test("a helper that falls silent is given up", async (context) => {
  context.mock.timers.enable({ apis: ["setInterval"] });
  const engine = withFaultyHelper((reply) => reply.type !== "update");
  let reports = 0;
  const run = engine.solve({
    source: planSource(hardPlan()),
    options: { timeLimit: Infinity, threads: 2 },
    onProgress: () => (++reports < 4 ? context.mock.timers.tick(10_000) : run.stop()),
  });
  const { outcome, failure } = await run.finished;
  assert.equal(failure, undefined);
  assert.match(outcome.warnings.join(" "), /stopped answering. The search went on/);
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
