import { useMemo } from "preact/hooks";
import type { Placeholders, Outcome } from "../engine/core-types.ts";
import type { Selection } from "../store/document.ts";
import { rowName, rowsOf, tableNamed } from "../store/rows.ts";
import { figuresBeside } from "../engine/settings.ts";
import { PRESENT } from "../store/simulation.ts";
import type { Solution } from "../store/solution.ts";
import { CourseChart } from "./charts/CourseChart.tsx";
import { ChartBlock } from "./charts/ChartBlock.tsx";
import { plannerChart, rankingChart, rankOverloads, rankRows } from "./charts/design.ts";
import { Comparisons } from "./Comparisons.tsx";
import { fileName, saveFile, toFileJson } from "./files.ts";
import { formatSeconds, formatShare } from "./format.ts";
import { useDescriptionOf, useStore, useUnits } from "./hooks.ts";
import { Icon } from "./Icon.tsx";
import { WhoseDesign } from "./OwnDesign.tsx";
import { NextSteps } from "./NextSteps.tsx";
import { SelectionCard } from "./SelectionCard.tsx";
import { IpCheck } from "./studies/IpCheck.tsx";
import { LockCost } from "./studies/LockCost.tsx";
import { stateOf } from "./verdict.ts";

const NEXT_STEPS = {
  nodes: "Add a row and type a town's name, or paste a list of towns into the table.",
  links: "Press the link button on the map, and click the two ends of each. Or paste them into their table.",
  demands: "Add a row for each pair of places, or paste a list or a matrix from a spreadsheet.",
};

export function ResultPanel() {
  const store = useStore();
  const [solution, stale] = [store.solution.value, store.isStale.value];
  // A small plan's next result comes too soon for the last one to be worth fading.
  const faded = !stale ? undefined : store.solver.running ? "stale briefly" : "stale";
  return (
    <>
      {solution && stale && !store.solver.running && (
        <p class="banner">The plan has changed since this result. Solve again to update it.</p>
      )}
      <div class={faded}>{solution ? <Headline solution={solution} /> : <Invitation />}</div>
      <WhoseDesign />
      <SelectionCard />
      <LockCost />
      <div class={faded}>
        {solution && <Figures solution={solution} />}
        <IpCheck />
        {solution && <Comparisons solution={solution} />}
        <NextSteps />
        <Charts />
        {solution?.outcome && <SaveResult outcome={solution.outcome} />}
      </div>
    </>
  );
}

function Charts() {
  const [store, units] = [useStore(), useUnits()];
  const [solution, selection] = [store.solution.value, store.selection.value];
  const report = solution?.report ?? store.inspected.value?.report;
  const worded = report && units.reword(report.view);
  const view =
    solution?.document.numbering === store.document.value?.numbering && solution?.report ? worded : undefined;
  const overloads = store.currentOutcome.value?.overloads;
  const ranking = useMemo(
    () => (overloads ? rankOverloads(overloads) : view && rankRows(view)),
    [view, overloads],
  );
  const describe = (row: Selection) => ({
    label: rowName(
      rowsOf(store.tables.value, row.table)[row.row],
      tableNamed(store.description.value, row.table),
    ),
    choice: {
      chosen: row.table === selection?.table && row.row === selection.row,
      choose: () => (store.selection.value = row),
    },
  });
  const largest = ranking && rankingChart(ranking, units, describe);
  return [
    ...(worded?.charts ?? []).map((chart) => plannerChart(chart, units, undefined, selection)),
    largest,
  ].map((graphic) => graphic && <ChartBlock key={graphic.title} graphic={graphic} />);
}

function Invitation() {
  const store = useStore();
  if (store.problems.value.length > 0) return null;
  const lacking = store.description.value.tables.find(
    ({ name, part, required }) => part && required && rowsOf(store.tables.value, name).length === 0,
  );
  if (lacking?.part)
    return (
      <section class="block invitation">
        <h3>Next: {lacking.label.toLowerCase()}</h3>
        <p>{NEXT_STEPS[lacking.part]}</p>
        <button type="button" onClick={() => (store.viewState.table.value = `plan ${lacking.name}`)}>
          Show their table
        </button>
      </section>
    );
  return (
    <section class="block invitation">
      <h3>Ready to solve</h3>
      <p>{store.description.value.summary}</p>
      <p>
        Press <strong>Solve</strong>. You will see the best design so far, and how far from optimal it can be.
      </p>
    </section>
  );
}

function Headline({ solution }: { solution: Solution }) {
  const { course, outcome } = solution;
  const [store, units] = [useStore(), useUnits()];
  const { objective: spec, methods } = useDescriptionOf(solution);
  const { verdict, tone, latest } = stateOf(solution);
  const isSimulated = outcome?.method === PRESENT;
  const [amount, words] = latest.objective === null ? ["–", ""] : units.parts(latest.objective, spec.unit);
  const method = outcome && (methods.find(({ name }) => name === outcome.method)?.label ?? "Priced as given");
  return (
    <section class="block headline">
      <header>
        <span
          class={`badge ${tone}`}
          role="status"
          title={outcome?.status === "optimal" ? "No design is better by more than 0.01%." : undefined}
        >
          {verdict}
        </span>
        <small>{method}</small>
      </header>
      {outcome?.reasons.map((reason) => (
        <p key={reason} class="reason">
          {reason}
        </p>
      ))}
      {outcome?.status !== "infeasible" && (
        <>
          <h3>{spec.label}</h3>
          <p class="objective">
            <output aria-label={spec.label} aria-live="off">
              {amount}
            </output>{" "}
            <small>{words}</small>
          </p>
          <dl class="stats" hidden={isSimulated}>
            <div title="No design at all is better than this.">
              <dt>Bound</dt>
              <dd>{latest.bound === null ? "–" : units.parts(latest.bound, spec.unit)[0]}</dd>
            </div>
            <div title="The most by which this design can miss the optimum.">
              <dt>Gap</dt>
              <dd>{latest.gap === null ? "–" : formatShare(latest.gap)}</dd>
            </div>
            <div>
              <dt>Time</dt>
              <dd>{course.length > 0 || latest.seconds > 0 ? formatSeconds(latest.seconds) : "–"}</dd>
            </div>
          </dl>
          {(!outcome || course.length > 2) && <CourseChart course={course} spec={spec} />}
        </>
      )}
      {[...store.shifts.value, ...(outcome?.warnings ?? [])].map((warning) => (
        <Warning
          key={warning}
          text={warning}
          madeUp={outcome?.placeholders?.find((it) => it.warning === warning)}
        />
      ))}
    </section>
  );
}

/** A list of made-up values is folded away, since it can be longer than the result. */
function Warning({ text, madeUp }: { text: string; madeUp: Placeholders | undefined }) {
  if (!madeUp) return <p class="warning">{text}</p>;
  return (
    <details class="warning">
      <summary>{madeUp.heading}</summary>
      <ul>
        {madeUp.values.map((value) => (
          <li key={value}>{value}</li>
        ))}
      </ul>
      {madeUp.advice}
    </details>
  );
}

function Figures({ solution }: { solution: Solution }) {
  const [{ report, outcome }, units] = [solution, useUnits()];
  const figures = figuresBeside(useDescriptionOf(solution)).flatMap((spec) => {
    const value = (outcome ?? report)?.figures[spec.name];
    return value === undefined ? [] : [{ spec, parts: units.parts(value, spec.unit) }];
  });
  if (figures.length === 0) return null;
  return (
    <dl class="block figures">
      {figures.map(({ spec, parts: [amount, words] }) => (
        <div key={spec.name}>
          <dt>{spec.label}</dt>
          <dd>
            {amount} <small>{words}</small>
          </dd>
        </div>
      ))}
    </dl>
  );
}

function SaveResult({ outcome }: { outcome: Outcome }) {
  const title = useStore().plan.value?.title ?? "";
  return (
    <section class="block">
      <button
        type="button"
        onClick={() => saveFile(fileName(title, "-result.json"), toFileJson(outcome), "application/json")}
      >
        <Icon name="save" /> Save result
      </button>
    </section>
  );
}
