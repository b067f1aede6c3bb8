import type { Change, Comparison } from "../../engine/core-types.ts";
import { formatNumber, formatShare } from "../format.ts";
import { FigureTable } from "../studies/FigureTable.tsx";
import { sweepChart, tradeoffChart } from "../studies/sweep-chart.ts";
import { ACTIONS } from "../studies/words.ts";
import { verdictOf } from "../verdict.ts";
import type { Findings } from "./findings.ts";
import { Charts, costHeading, Lines, MapFigure, MAX_LISTED } from "./parts.tsx";

/** The design against today's, the other scenarios, the other methods and a sweep, where there are any. */
export function Comparisons(findings: Findings) {
  const { today, scenarios, options } = findings;
  return (
    <>
      {today && !options.omit.includes("today") && (
        <section>
          <h2>Against today</h2>
          {typeof today === "string" ? (
            <p>{today}</p>
          ) : (
            <>
              <Differences {...today} names={["today", "this design"]} />
              <Changes changes={today.found.changes} cost={costHeading(findings)} />
            </>
          )}
        </section>
      )}
      {scenarios.map(({ name, names, against }) => (
        <section key={name}>
          <h2>The scenario “{name}”</h2>
          {typeof against === "string" ? (
            <p>It cannot be compared. {against}</p>
          ) : (
            <Differences {...against} names={names} />
          )}
        </section>
      ))}
      {!options.omit.includes("methods") && <Methods {...findings} />}
      <Sweep {...findings} />
    </>
  );
}

function Differences({
  found,
  map,
  names,
}: {
  found: Comparison;
  map: string | undefined;
  names: [string, string];
}) {
  const { phrase, caveats, inputs, objective, figures } = found;
  const hasBoth = [objective, ...figures].some(({ before, after }) => before !== null && after !== null);
  return (
    <>
      <p>
        {phrase &&
          `Against ${names[0]}, ${names[1]} ${phrase}${inputs.length > 0 ? ", with these inputs changed" : ""}. `}
        {!hasBoth && "That scenario has no design. "}
        {caveats.join(" ")}
      </p>
      <Lines
        heading={["Changed input", names.join(" → ")]}
        lines={inputs.map(({ what, how }) => [what, how])}
        words={1}
        most={MAX_LISTED}
      />
      {hasBoth && (
        <FigureTable names={[capital(names[0]), capital(names[1])]} figures={[objective, ...figures]} />
      )}
      <MapFigure svg={map} caption={`What changes from ${names.join(" to ")}.`} />
    </>
  );
}

/** Counted by kind, and the costliest by name. */
function Changes({ changes, cost }: { changes: Change[]; cost: string }) {
  const counts = [...new Set(changes.map(({ kind }) => kind))].map((kind) => [
    kind,
    ...Object.keys(ACTIONS).map((action) =>
      formatNumber(changes.filter((change) => change.kind === kind && change.action === action).length),
    ),
  ]);
  const costliest = changes.toSorted((a, b) => Math.abs(b.cost ?? 0) - Math.abs(a.cost ?? 0));
  return (
    <>
      {changes.length > MAX_LISTED && (
        <Lines heading={["Changes", ...Object.values(ACTIONS)]} lines={counts} words={1} />
      )}
      <Lines
        heading={["Changes from today", "Kind", "", cost]}
        lines={costliest.map((change) => [
          `${ACTIONS[change.action]} ${change.name}`,
          change.kind,
          change.phrase,
          change.cost_text,
        ])}
        words={3}
        most={MAX_LISTED}
      />
    </>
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
        units.difference(amount, objective.unit)[0],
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
    return outcome ? [[units.given(value, sweep.field.unit), objective, verdictOf(outcome)[0]]] : [];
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
