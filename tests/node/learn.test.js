// The player's replay and the polygon's geometry.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { packagedEngine } from "../../scripts/package.ts";
import { planSource } from "../../www/src/engine/source.ts";
import { keyOf, Replay } from "../../www/src/learn/player/replay.ts";
import { clip, cornersOf, edgeIn, halfPlanesOf } from "../../www/src/learn/playground/plane.ts";
import { TEXTBOOK } from "../../www/src/learn/playground/switches.ts";

const engine = packagedEngine();
const { signal } = new AbortController();
const lessonFile = (name) => readFileSync(`docs/lessons/${name}`, "utf8");

test("scrubbing to a step from anywhere gives what the changes up to it add up to", async () => {
  const { trace } = await engine.teaching.trace(
    planSource(JSON.parse(lessonFile("access.json"))),
    { method: "h2" },
    signal,
  );
  const [replay, count] = [new Replay(trace), trace.steps.length];
  assert.ok(count > 100);
  for (let jump = 1; jump <= count; jump++) {
    const position = (jump * 7919) % count;
    const sums = new Map(
      trace.steps
        .slice(0, position + 1)
        .flatMap(({ changes }) => changes.map((change) => [keyOf(change), change.amount])),
    );
    assert.deepEqual(
      new Map(replay.at(position).map((thing) => [keyOf(thing), thing.amount])),
      new Map([...sums].filter(([, amount]) => amount)),
    );
  }
});

test("a long trace is capped, and says by how much", async () => {
  const plan = planSource(JSON.parse(lessonFile("routing.json")));
  const {
    trace: { heading, steps },
  } = await engine.teaching.trace(plan, { method: "grasp", iterations: 1000 }, signal);
  assert.equal(steps.length, 10_001);
  assert.ok(heading.dropped > 1000);
});

test("the polygon of a model has the corners that its rows meet in", async () => {
  const { model } = await engine.teaching.explore(lessonFile("services.lp"), TEXTBOOK, signal);
  const [sides, window] = [
    halfPlanesOf(model),
    [
      [-1, 15],
      [-1, 15],
    ],
  ];
  const tidy = (points) =>
    points.map((point) => point.map((value) => Math.round(value * 1e6) / 1e6 + 0).join());
  assert.deepEqual(tidy(clip(cornersOf(window), sides)).sort(), ["0,0", "0,7", "2,7", "5,4", "6,0", "6,2"]);
  assert.deepEqual(
    tidy(
      edgeIn(
        window,
        sides.find(({ name }) => name === "fibre"),
      ),
    ),
    ["-1,10", "10,-1"],
  );
});

test("Erlang B by groups is the closed formula, and a negative load is refused", async () => {
  const losses = await engine.teaching.losses(2, 2, 2);
  [1, 2 / 5, 2 / 21].forEach((blocking, groups) => {
    assert.equal(losses[groups].circuits, 2 * groups);
    assert.ok(
      Math.abs(losses[groups].blocking - blocking) + Math.abs(losses[groups].overflow - 2 * blocking) < 1e-12,
    );
  });
  await assert.rejects(engine.teaching.losses(-1, 24, 2), /The load must be from 0/);
});

test("the lessons' experiments come out as their pages say", async () => {
  const solve = (text) => engine.teaching.tryOut(text, TEXTBOOK, signal);
  const withRow = (row) => lessonFile("services.lp").replace("End", ` ${row}\nEnd`);
  const promised = await solve(withRow("promise: leased + internet >= 4"));
  assert.deepEqual([promised.status, promised.objective], ["optimal", 50]);
  assert.equal((await solve(withRow("promise: leased + internet >= 10"))).status, "infeasible");
  assert.equal((await solve(lessonFile("cube.lp"))).figures.pivots, 15);
  const routing = await engine.exchange.exportPlan(JSON.parse(lessonFile("routing.json")), undefined, "lp");
  const effort = async (change) =>
    (await engine.teaching.tryOut(new TextDecoder().decode(routing), { ...TEXTBOOK, ...change }, signal))
      .figures;
  const plain = await effort({});
  assert.ok(plain.nodes >= 24 && plain.nodes < 200, `${plain.nodes} nodes are not dozens`);
  assert.ok((await effort({ cuts: true })).nodes < plain.nodes);
  const strong = await effort({ branching: "pseudo_costs", strong_branching: true });
  assert.ok(strong.nodes < plain.nodes && strong.pivots > plain.pivots);
});
