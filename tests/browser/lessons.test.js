// The lessons, the player and the playground, as a student uses them.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { WORKED } from "../worked.js";
import { button, openLesson, showPlan, solveToOptimum, until, useBrowser } from "./harness.js";

const visit = useBrowser();
const lesson = (name) => ({ address: `/docs/planner/#docs/lessons/${name}` });

/** An embedded planner only loads once it is in sight, and a page that is still being laid out can move it away. */
async function settled(page) {
  await until(async () => {
    await page.locator("main > :is(trunkline-planner, [aria-label].widget)").first().scrollIntoViewIfNeeded();
    return page.locator("[aria-busy=false] > .player").first().isVisible();
  });
}

const editor = (page) => page.getByRole("textbox", { name: "The model, in LP format" });
const switchOf = (page, name, position) =>
  page.getByRole("group", { name }).getByRole("button", { name: position });
const verdict = (page, text) => page.locator("[aria-busy=false] .solution header").getByText(text).waitFor();

/** All that a step shows. */
async function moment(player) {
  return {
    sentence: await player.locator(".sentence").innerText(),
    line: await player.locator("[aria-current=step]").allInnerTexts(),
    stage: await player.locator(".stage").innerHTML(),
    standing: await player.locator(".standing dl").innerText(),
  };
}

/** Steps forward and then back, which must show the same again. */
async function thereAndBack(player, count) {
  const seen = [await moment(player)];
  while (seen.length <= count) {
    await button(player, "Step forward").click();
    seen.push(await moment(player));
  }
  for (const expected of seen.slice(0, -1).toReversed()) {
    await button(player, "Step back").click();
    assert.deepEqual(await moment(player), expected);
  }
  return seen;
}

async function rowsOf(table) {
  return (await table.locator("tbody tr").allInnerTexts()).map((row) => row.replace(/\s+/g, " ").trim());
}

test("a planner steps forward and back, plays, and ends on the design that the workbench finds", async (context) => {
  const { page } = await visit(context, lesson("coverage"));
  await settled(page);
  await page.getByLabel("Method").selectOption("greedy");
  const player = page.getByRole("group", { name: "Player" });
  await settled(page);
  await player.getByText("The design in hand, as a list").click();
  await player.locator(".in-hand dl").waitFor();
  const seen = await thereAndBack(player, 4);
  assert.equal(new Set(seen.map(({ sentence }) => sentence)).size, 5);
  assert.match(seen[1].sentence, /adds [\d,]+/);
  assert.match(seen[1].line[0], /^Open/);
  assert.match(seen[1].stage, /map-highlight focus"[^>]*><circle/);

  await player.getByLabel("Pace").selectOption("Rapid");
  await button(player, "Play").click();
  await button(player, "Last step").and(page.locator("[aria-disabled=true]")).waitFor();
  await button(player, "Play").waitFor();
  assert.match((await moment(player)).standing, /Best so far\s+2,495,463/);
  assert.equal(await player.locator(".in-hand dl > div").first().locator("dd").count(), 4);

  await button(page, "Open in the workbench").click();
  assert.equal(await solveToOptimum(page), "2,577,820");
  await page.goBack();
  await page.getByRole("heading", { name: "Where should the PoPs go?" }).waitFor();
});

test("a simplex run steps forward and back, with the tableau, path and ranges worked out by hand", async (context) => {
  const { page } = await visit(context, lesson("simplex"));
  const player = page.getByRole("group", { name: "Player" });
  await settled(page);
  const seen = await thereAndBack(player, 9);
  const corners = seen.map(({ stage }) => /leased = (\d+), internet = (\d+)/.exec(stage).slice(1).join());
  assert.deepEqual([...new Set(corners)], ["0,0", "6,0", "6,2", "5,4"]);

  await player.getByRole("slider").fill("5");
  assert.deepEqual(await rowsOf(page.getByRole("region", { name: "Tableau" })), [
    "slack fibre 0 1 1 0 -1 0 3 3 ÷ 1 = 3",
    "slack ports 0 1 0 1 -2 0 2 2 ÷ 1 = 2",
    "leased 1 0 0 0 1 0 6 –",
    "slack transit 0 1 0 0 0 1 7 7 ÷ 1 = 7",
  ]);
  assert.match(await player.locator("tr:has(.pivot)").innerText(), /ports/);
  assert.deepEqual(await rowsOf(page.getByRole("region", { name: "Variables" })), [
    "leased 5 0 5 to 10",
    "internet 4 0 3 to 6",
  ]);
  assert.equal((await rowsOf(page.getByRole("region", { name: "Rows" })))[0], "fibre 9 4 8 to 10.5");
  await button(page, "Ask microlp").click();
  await page.getByText("agrees: optimal at 50.").waitFor();
});

test("a tree grows and shrinks with the steps, says why nodes close, and is cut down by cuts", async (context) => {
  const { page } = await visit(context, lesson("branch-and-bound"));
  const player = page.getByRole("group", { name: "Player" });
  await settled(page);
  const sizes = (await thereAndBack(player, 7)).map(({ stage }) => stage.match(/class="node /g).length);
  assert.deepEqual([...new Set(sizes)], [1, 3, 5, 7]);

  await button(player, "Last step").click();
  assert.equal(await player.locator(".node.open").count(), 0);
  await player.locator(".node").filter({ hasText: "infeasible" }).first().click();
  assert.match((await moment(player)).sentence, /is closed: its LP has no solution/);

  await switchOf(page, "Cuts", "On").click();
  await verdict(page, /after \d+ pivots and 1 node\./);
  await button(player, "Last step").click();
  assert.ok((await player.locator(".polygon .cut").count()) > 0);
  await verdict(page, "Optimal at 45");
});

test("the playground marks a mistake in place, keeps a draft, and opens a plan's model", async (context) => {
  const { page } = await visit(context, lesson("playground"));
  await verdict(page, "Optimal at 22");
  await editor(page).fill("Maximize\n gain: x + y\nSubject To\n top: x + y <=\nEnd\n");
  await page
    .getByRole("alert")
    .getByText(/line [45]/i)
    .waitFor();
  assert.equal(await page.locator(".editor .faulty").count(), 1);

  const unbounded = "Maximize\n gain: x + y\nSubject To\n top: x - y <= 1\nEnd\n";
  await editor(page).fill(unbounded);
  await verdict(page, "Unbounded");
  await openLesson(page, "erlang");
  await page.goBack();
  assert.equal(await editor(page).inputValue(), unbounded);

  // No whole point lies on this line, so the tree is a chain as deep as the time allows.
  await editor(page).fill("Minimize\n x\nSubject To\n odd: 2 x - 2 y = 1\nGeneral\n x y\nEnd\n late: x >= 1");
  await verdict(page, /No solution was found.*Everything after End is ignored/);
  await button(page, "Last step").click();
  await page.getByText("This trace is capped.").waitFor();

  await page.getByLabel("Open a model").selectOption("cube.lp");
  await verdict(page, "after 15 pivots");
  await page.getByLabel("Open a model").selectOption("The coverage lesson's plan");
  await verdict(page, "Optimal at 2,577,820");
  assert.match(await editor(page).inputValue(), /Cleveland/);
});

test("a student's design is priced at each click, and then meets the optimum", async (context) => {
  const { page } = await visit(context, lesson("coverage"));
  const game = page.getByRole("region", { name: "Beat the solver" });
  for (const town of ["Findlay", "Akron", "Springfield", "Cincinnati"]) await button(game, town).click();
  await game.getByText("2,495,463").waitFor();
  await button(game, "Show the optimum").click();
  await game.getByText(/misses the optimum by 82,357/).waitFor();

  const optimal = await game.getByRole("button", { name: "★" }).allInnerTexts();
  await button(game, "Start again").click();
  for (const town of optimal) await game.getByRole("button", { name: town.replace(" ★", "") }).click();
  await game.getByText("You have matched the optimum.").waitFor();

  await game.getByRole("button", { pressed: false }).and(game.locator(".choices button")).first().click();
  await game.getByText("You have 5, so there is no score.").waitFor();
  await game.locator(".standing .stale").waitFor({ state: "detached" });
  assert.deepEqual(await game.locator(".standing dd").allInnerTexts(), ["–", "2,577,820"]);
});

test("the Erlang explorer gives the tables' blocking", async (context) => {
  const { page } = await visit(context, lesson("erlang"));
  await page.getByRole("slider", { name: "Erlangs offered" }).fill("24");
  await page.getByRole("slider", { name: "DS1s" }).fill("1");
  await page.getByText("24 circuits block 14.6% of the calls, so 3.52 Erlangs overflow.").waitFor();
  const load = page.getByRole("spinbutton", { name: "Erlangs offered" });
  assert.equal(await load.inputValue(), "24");
  await load.fill("15.3");
  await load.press("Enter");
  await page.getByText("24 circuits block 1.00% of the calls").waitFor();
});

test("the open plan has steps too, and the work waits meanwhile", async (context) => {
  const { page } = await showPlan(visit(context), WORKED.conduit.plan);
  const optimum = await solveToOptimum(page);
  await button(page, "Steps").click();
  await settled(page);
  await button(page, "Last step").click();
  await page.locator(".standing dd").first().getByText(optimum).waitFor();
  await page.reload();
  await settled(page);
  await button(page, "Last step").click();
  await page.locator(".standing dd").first().getByText(optimum).waitFor();
  await page.getByRole("button", { name: /^Back to/ }).click();
  assert.equal(await page.locator(".objective output").innerText(), optimum);
});

test("every lesson's examples run, from one file on disk", async (context) => {
  const { page, requests } = await visit(context, { address: pathToFileURL("dist/trunkline.html").href });
  for (const file of readdirSync("docs/lessons").filter((name) => name.endsWith(".md"))) {
    const kinds = [...readFileSync(`docs/lessons/${file}`, "utf8").matchAll(/^<trunkline-(\w+)/gm)];
    await openLesson(page, file.replace(".md", ""));
    for (const [index, [, kind]] of kinds.entries()) {
      const widget = page.locator("main > :is(.widget, trunkline-planner)").nth(index);
      if (kind === "planner" || kind === "playground") {
        await settled(page);
        // It only loads while in view, and those above it grow as they load.
        await until(async () => {
          await widget.scrollIntoViewIfNeeded();
          return button(widget, "Last step").isVisible();
        });
        await button(widget, "Last step").click();
        assert.match(await widget.locator(".standing dd").first().innerText(), /\d/, file);
      } else if (kind === "challenge") {
        await button(widget, "Show the optimum").click();
        await widget.getByText("★ is in the optimum").first().waitFor();
      } else {
        if (kind !== "erlang") await button(widget, "Run").click();
        await widget.locator(".outcome svg").first().waitFor();
      }
    }
    assert.deepEqual(await page.locator(".setback, .katex-error").allInnerTexts(), [], file);
  }
  assert.ok(await page.evaluate(() => [...document.fonts].some(({ family }) => family === "KaTeX_Main")));
  assert.deepEqual(
    requests.filter((url) => url.startsWith("http")),
    [],
  );
});
