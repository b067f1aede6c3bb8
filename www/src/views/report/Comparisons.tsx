import type { Change, Comparison } from "../../engine/core-types.ts";
import { formatShare } from "../format.ts";
import { FigureTable } from "../studies/FigureTable.tsx";
import { sweepChart, tradeoffChart } from "../studies/sweep-chart.ts";
import { ACTIONS, changePhrase, inputPhrases, savingPhrase, signed } from "../studies/words.ts";
import type { Findings } from "./findings.ts";
import { Charts, Lines, MapFigure } from "./parts.tsx";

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
            <Differences {...findings} {...today} names={["Today", "Proposed"]} />
          )}
          {typeof today !== "string" && <Changes {...findings} found={today.found} />}
        </section>
      )}
      {scenarios.map(({ name, ...mapped }) => (
        <section key={name}>
          <h2>Against the scenario “{name}”</h2>
          <Differences {...findings} {...mapped} names={[name, document.name]} />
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
      <p>{saving ? `The recommended design ${saving}.` : "That scenario has no design."}</p>
      <Lines
        heading={["Changed input", names.join(" → ")]}
        lines={found.inputs.map((change) => inputPhrases(change, description, units))}
        words={1}
      />
      {saving && <FigureTable names={names} figures={[found.objective, ...found.figures]} units={units} />}
      <MapFigure svg={map} caption={`What is added and dropped from ${names.join(" to ")}.`} />
    </>
  );
}

function Changes({ found, units }: Findings & { found: Comparison }) {
  const { unit } = found.objective;
  const line = (change: Change) => [
    `${ACTIONS[change.action]} ${change.name}`,
    changePhrase(change, units),
    change.cost === null ? "" : signed(change.cost, unit, units, found.objective.after),
  ];
  return [...new Set(found.changes.map(({ kind }) => kind))].map((kind) => (
    <Lines
      key={kind}
      heading={[kind, "Detail", `Cost ${units.parts(0, unit)[1]}`]}
      lines={found.changes.filter((change) => change.kind === kind).map(line)}
      words={2}
    />
  ));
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
  const graphics = [
    sweepChart(sweep, description.objective, description, units),
    tradeoffChart(sweep, description, units) ?? [],
  ].flat();
  return (
    <section>
      <h2>With other values of “{sweep.field.label}”</h2>
      <Charts graphics={graphics} />
    </section>
  );
}
