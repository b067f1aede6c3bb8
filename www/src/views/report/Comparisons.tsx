import type { Change, Comparison } from "../../engine/core-types.ts";
import { moneyOf } from "../../engine/settings.ts";
import { formatShare } from "../format.ts";
import { FigureTable } from "../studies/FigureTable.tsx";
import { sweepChart, tradeoffChart } from "../studies/sweep-chart.ts";
import { ACTIONS, changePhrase, inputPhrases, savingPhrase, signed, valuePhrase } from "../studies/words.ts";
import { verdictOf } from "../verdict.ts";
import type { Findings } from "./findings.ts";
import { Charts, costHeading, Lines, MapFigure } from "./parts.tsx";

/** The design against today's, the other scenarios, the other methods and a sweep, where there are any. */
export function Comparisons(findings: Findings) {
  const { today, scenarios, document } = findings;
  return (
    <>
      {today && (
        <section>
          <h2>Against today</h2>
          {typeof today === "string" ? (
            <p>{today}</p>
          ) : (
            <Differences {...findings} {...today} names={["today", "this design"]} />
          )}
        </section>
      )}
      {scenarios.map(([name, against]) => (
        <section key={name}>
          <h2>The scenario “{name}”</h2>
          {typeof against === "string" ? (
            <p>It cannot be compared. {against}</p>
          ) : (
            <Differences {...findings} {...against} names={[document.name, name]} />
          )}
        </section>
      ))}
      <Methods {...findings} />
      <Sweep {...findings} />
    </>
  );
}

function Differences({
  found,
  map,
  names,
  description,
  units,
}: Findings & { found: Comparison; names: [string, string] }) {
  const saving = savingPhrase(found, description, units);
  return (
    <>
      <p>
        {saving
          ? `Against ${names[0]}, ${names[1]} ${saving}${found.inputs.length > 0 ? ", with these inputs changed" : ""}.`
          : "That scenario has no design."}
      </p>
      <Lines
        heading={["Changed input", names.join(" → ")]}
        lines={found.inputs.map((change) => inputPhrases(change, description, units))}
        words={1}
      />
      {saving && (
        <FigureTable
          names={[capital(names[0]), capital(names[1])]}
          figures={[found.objective, ...found.figures]}
          units={units}
        />
      )}
      <MapFigure svg={map} caption={`What is added and dropped from ${names.join(" to ")}.`} />
    </>
  );
}

export function ChangesFromToday({ today, description, units }: Findings) {
  if (typeof today !== "object" || today.found.changes.length === 0) return null;
  const { found } = today;
  const line = (change: Change) => [
    `${ACTIONS[change.action]} ${change.name}`,
    changePhrase(change, units),
    change.cost === null ? "" : signed(change.cost, moneyOf(description), units, found.objective.after),
  ];
  return (
    <section>
      <h2>Changes from today</h2>
      {[...new Set(found.changes.map(({ kind }) => kind))].map((kind) => (
        <Lines
          key={kind}
          heading={[kind, "Detail", costHeading(description, units)]}
          lines={found.changes.filter((change) => change.kind === kind).map(line)}
          words={2}
        />
      ))}
    </section>
  );
}

function Methods({ methods, description: { objective }, units }: Findings) {
  const lines = methods.flatMap(({ label, answer }) => {
    if (!answer || "failure" in answer || answer.outcome.objective === null) return [];
    const { amount = 0, share = null } = answer.saving ?? {};
    return [
      [
        label,
        units.format(answer.outcome.objective, objective.unit),
        units.parts(amount, objective.unit)[0],
        share === null ? "" : formatShare(share),
      ],
    ];
  });
  if (lines.length === 0) return null;
  return (
    <section>
      <h2>Against other methods</h2>
      <Lines heading={["Method", objective.label, "Ours is better by", "Share"]} lines={lines} words={1} />
    </section>
  );
}

function Sweep({ sweep, description, units }: Findings) {
  if (!sweep) return null;
  const lines = sweep.points.flatMap(({ value, outcome }) => {
    const objective =
      outcome?.objective == null ? "–" : units.format(outcome.objective, description.objective.unit);
    return outcome ? [[valuePhrase(value, sweep.field, units), objective, verdictOf(outcome)[0]]] : [];
  });
  const graphics = [
    sweepChart(sweep, description.objective, description, units),
    tradeoffChart(sweep, description, units) ?? [],
  ].flat();
  return (
    <section>
      <h2>With other values of “{sweep.field.label}”</h2>
      <Charts graphics={graphics} />
      <Lines heading={[sweep.field.label, description.objective.label, "Proof"]} lines={lines} words={1} />
    </section>
  );
}

function capital(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}
