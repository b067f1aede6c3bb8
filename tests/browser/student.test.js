// A student's own work in the lessons: typed models, challenges, and what a look elsewhere leaves of them.
import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { button, openLesson, setSetting, until, useBrowser } from "./harness.js";
import { SITE } from "./host.js";

const visit = useBrowser({
  "/guest.html": `<!doctype html><script src="${SITE}embed.js"></script><trunkline-planner example="coverage" view="full"></trunkline-planner>`,
});
const lesson = (name, site = SITE) => ({ address: `${site}#docs/lessons/${name}` });

const editor = (page) => page.getByRole("textbox", { name: "The model, in LP format" });
const verdict = (page, text) => page.locator("[aria-busy=false] .solution header").getByText(text).waitFor();
const openModel = (page, label) => page.getByLabel("Open a model").selectOption({ label });
const model = (limit) => `Maximize\n secret: x\nSubject To\n top: x <= ${limit}\nEnd\n`;
const storage = () => JSON.stringify([{ ...localStorage }, { ...sessionStorage }]);

test("the playground shows values with the digits that keep their rows", async (context) => {
  const { page } = await visit(context, lesson("playground"));
  await editor(page).fill("Maximize\n x + y\nSubject To\n a: 2 x <= 25001\n b: 3 y <= 2\nEnd\n");
  await verdict(page, "Optimal at 12,501.16667");
  const values = page.getByRole("region", { name: "Variables" }).locator("td:nth-child(2)");
  assert.deepEqual(await values.allInnerTexts(), ["12,500.5", "0.6666666667"]);
  await button(page, "Last step").click();
  await page.getByRole("img", { name: "x = 12,500.5, y = 0.6666…" }).waitFor();
  await page.getByRole("region", { name: "Tableau" }).getByText("12,500.5").waitFor();

  await editor(page).fill("Maximize\n x\nSubject To\n a: 2 x <= 25001\nGeneral\n x\nEnd\n");
  await verdict(page, "Optimal at 12,500");
  await button(page, "Last step").click();
  assert.equal(await page.locator(".node .bound").first().textContent(), "12,500.5");
});

test("the editor marks the line that an error names", async (context) => {
  const { page } = await visit(context, lesson("playground"));
  await editor(page).fill(
    "\\ A comment\n\nMaximize\n x\nSubject To\n a: x <= 3\n b: x ^ 2 <= 4\n c: x <= 5\nEnd\n",
  );
  await page.getByRole("alert").getByText("line 7").waitFor();
  assert.equal(await page.locator(".editor .faulty").textContent(), " b: x ^ 2 <= 4");
});

test("typed models outlast samples, a reload and their tab, until they are removed", async (context) => {
  const { page } = await visit(context, lesson("playground"));
  await editor(page).fill(model(7));
  await openModel(page, "cube.lp");
  await verdict(page, "after 15 pivots");
  await editor(page).fill(model(8));
  await openModel(page, "leases.lp");
  await verdict(page, "Optimal at 22");
  await page.reload();
  await verdict(page, "Optimal at 8");

  const later = await page.context().newPage();
  await later.goto(page.url());
  await button(later, "Remove your model 2").click();
  await button(later, "Remove for good").click();
  await verdict(later, "Optimal at 22");
  await later.reload();
  await later.getByText("Saved in this browser").waitFor();
  assert.equal(await editor(later).inputValue(), model(7));
});

test("a model that the storage refuses is not called saved", async (context) => {
  const fill = () => {
    Storage.prototype.setItem = () => {
      throw new DOMException("No room.", "QuotaExceededError");
    };
  };
  const { page } = await visit(context, {
    ...lesson("simplex"),
    prepare: (page) => page.addInitScript(fill),
  });
  await editor(page).fill(model(7));
  await page.getByRole("alert").getByText("Not saved").waitFor();
  await verdict(page, "Optimal at 7");
});

test("from disk a typed model stays in its tab, where no other page can read it", async (context) => {
  const { page } = await visit(context, lesson("playground", pathToFileURL("dist/trunkline.html").href));
  await editor(page).fill(model(7));
  await verdict(page, "Optimal at 7");
  await page.reload();
  await verdict(page, "Optimal at 7");
  await page.getByText("Kept in this tab only").waitFor();
  assert.match(await page.evaluate(storage), /^\[\{\},(?!.*secret).*trunkline-model/);
});

test("an embedded workbench stores no typed model", async (context) => {
  const { page } = await visit(context, { address: "/guest.html" });
  await button(page, "Trunkline: start page").click();
  await page.getByRole("link", { name: "Learn" }).click();
  await page.getByRole("link", { name: "The solver playground" }).first().click();
  await editor(page).fill(model(7));
  await verdict(page, "Optimal at 7");
  assert.equal(await page.evaluate(storage), "[{},{}]");
});

test("a lesson is as it was left, after Back", async (context) => {
  const { page } = await visit(context, { ...lesson("coverage"), viewport: { width: 1440, height: 3000 } });
  const game = page.getByRole("region", { name: "Beat the solver" });
  const isSettled = () => page.locator("[aria-busy=false] > .player").waitFor();
  const seen = async () => ({
    method: await page.getByLabel("Method").inputValue(),
    open: await page.getByRole("textbox", { name: "Sites to open" }).inputValue(),
    step: await page.locator(".counter").innerText(),
    sentence: await page.locator(".player > .sentence").innerText(),
    chosen: await game.getByRole("button", { pressed: true }).and(game.locator(".choices *")).allInnerTexts(),
  });
  await page.getByLabel("Method").selectOption("greedy");
  await setSetting(page, "Sites to open", "3");
  await button(game, "Akron").click();
  await isSettled();
  await page.getByRole("slider", { name: "Step" }).fill("2");
  const before = await seen();
  assert.deepEqual([before.step.slice(0, 4), before.chosen], ["3 of", ["Akron"]]);

  await button(page, "Open in the workbench").click();
  await button(page, "Solve").waitFor();
  await page.goBack();
  await isSettled();
  await button(game, "Akron").waitFor();
  assert.deepEqual(await seen(), before);

  await openLesson(page, "erlang");
  await page.getByRole("slider", { name: "DS1s" }).fill("1");
  await page.evaluate(() => (location.hash = "#docs/planners/coverage"));
  await setSetting(page, "Sites to open", "2");
  await page.goBack();
  await page.getByText(/^24 circuits block/).waitFor();
  await page.goForward();
  assert.equal(await page.getByRole("textbox", { name: "Sites to open" }).inputValue(), "2");
});

async function openGame(context, name) {
  const { page } = await visit(context, lesson(name));
  const game = page.getByRole("region", { name: "Beat the solver" });
  const scores = (...expected) =>
    until(
      async () => (await game.locator("dl > :not(.stale) dd").allInnerTexts()).join() === expected.join(),
    );
  return { game, scores };
}

test("routing: the student's paths are scored, an overfull trunk is not, and the optimum can be matched", async (context) => {
  const { game, scores } = await openGame(context, "routing");
  await scores("0.8902", "?");
  await button(game, "Show the optimum").click();
  await scores("0.8902", "0.8052");
  const selects = await game.getByRole("combobox").all();
  const starred = (select) => [...select.options].findIndex(({ text }) => text.startsWith("★"));
  const optimal = await Promise.all(selects.map((select) => select.evaluate(starred)));

  for (const select of selects)
    await select.selectOption({ index: (await select.locator("option").count()) - 1 });
  await scores("–", "0.8052");
  await game.getByText("This makes no design yet.").waitFor();
  for (const [circuit, select] of selects.entries()) await select.selectOption({ index: optimal[circuit] });
  await game.getByText("You have matched the optimum.").waitFor();
  await button(game, "Start again").click();
  await scores("0.8902", "0.8052");
});

test("capacity: all that is bought is paid for, too little is not scored, and the optimum can be matched", async (context) => {
  const { game, scores } = await openGame(context, "capacity");
  const buy = async (field, amount) => {
    await field.fill(String(amount));
    await field.press("Enter");
  };
  await button(game, "Show the optimum").click();
  await game.getByText("misses the optimum by").waitFor();
  const fields = await game.getByRole("spinbutton").all();
  const optimal = (await game.locator(".decisions .numeric").allInnerTexts()).map((text) => text.slice(2));
  for (const [cable, field] of fields.entries()) await buy(field, optimal[cable]);
  await scores("$472,277", "$472,277");
  await game.getByText("You have matched the optimum.").waitFor();

  // Mumbai has one cable. Ten more on it cost $480 each and only spare ten owned ones at $48. None will not do.
  await buy(fields.at(-1), Number(optimal.at(-1)) + 10);
  await game.getByText("misses the optimum by $4,320").waitFor();
  await buy(fields.at(-1), 0);
  await scores("–", "$472,277");
  await game.getByRole("status").getByText("Dubai–Mumbai").waitFor();
});

for (const name of ["access", "conduit", "coverage", "expansion", "rehoming", "rings"])
  test(`${name}: to choose everything does not beat the optimum`, async (context) => {
    const { game } = await openGame(context, name);
    await button(game, "Show the optimum").click();
    await game.getByText("★ is in the optimum").first().waitFor();
    const unchosen = game.locator(".choices").first().getByRole("button", { pressed: false });
    while ((await unchosen.count()) > 0) await unchosen.first().click();
    await game.locator(".standing .stale").waitFor({ state: "detached" });
    const [own, best] = (await game.locator(".standing dd").allInnerTexts()).map((text) =>
      Number.parseFloat(text.replace("−", "-").replace(/[^\d.-]/g, "")),
    );
    const isBetter = ["coverage", "rehoming"].includes(name) ? own > best : own < best;
    assert.ok(best > 0 && !isBetter, `${own} against ${best}`);
  });
