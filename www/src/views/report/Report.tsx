import type { BillSection } from "../../engine/core-types.ts";
import { assumptionsOf } from "../../store/assumed.ts";
import { lockedRows } from "../../store/locks.ts";
import { cellOf, tableNamed } from "../../store/rows.ts";
import { figuresBeside, moneyOf, settingsFor } from "../../engine/settings.ts";
import { plannerChart } from "../charts/design.ts";
import { formatNumber, formatSeconds, formatShare } from "../format.ts";
import { failuresChart } from "../studies/failures-chart.ts";
import { costPhrase, failureName, failuresSentence, savingPhrase, valuePhrase } from "../studies/words.ts";
import { restsOnPlaceholders, verdictOf } from "../verdict.ts";
import { ChangesFromToday, Comparisons } from "./Comparisons.tsx";
import type { Findings } from "./findings.ts";
import { Charts, costHeading, Lines, MapFigure } from "./parts.tsx";

const FAILURES_SHOWN = 8;
/** Of things that only follow from the decisions, more than this are given as one sum. */
const MOST_IMPLIED = 12;
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "long" });

export function Report({ title, findings }: { title: string; findings: Findings }) {
  const { document, description, report, units } = findings;
  return (
    <main>
      <header>
        <p class="eyebrow">
          {[description.title, findings.scenarios.length > 0 && `Scenario: ${document.name}`, DATE.format()]
            .filter(Boolean)
            .join(" · ")}
        </p>
        <h1>{title}</h1>
        <p class="question">{description.question}</p>
      </header>
      <Recommendation {...findings} />
      <MapFigure svg={findings.map} caption="The recommended design." />
      <section>
        <h2>Breakdown</h2>
        <Charts graphics={report.view.charts.map((chart) => plannerChart(chart, units))} />
        <Costs {...findings} />
      </section>
      <Comparisons {...findings} />
      <FailureStudy {...findings} />
      <Assumptions {...findings} />
      <Proof {...findings} />
      <section>
        <h2>Bill of materials</h2>
        {findings.bill.sections.map((section) => (
          <Materials key={section.kind} section={section} {...findings} />
        ))}
      </section>
      <ChangesFromToday {...findings} />
    </main>
  );
}

function Recommendation({ bill, outcome, description, units, today, locks, protection }: Findings) {
  const tiles = [description.objective, ...figuresBeside(description)].flatMap(
    ({ name, label, unit }, index) => {
      const value = index === 0 ? outcome.objective : outcome.figures[name];
      return value == null ? [] : { label, parts: units.parts(value, unit) };
    },
  );
  return (
    <section class="recommendation">
      <h2>Recommendation</h2>
      <p class="lead">{bill.recommendation}</p>
      <p>
        {typeof today === "object" &&
          `Against today, this ${savingPhrase(today.found, description, units) ?? ""}. `}
        {verdictOf(outcome)[0]}
        {locks && ` with the plan's locks, and keeping those ${costPhrase(locks, description, units)}`}.
        {protection && ` Protection against failures ${costPhrase(protection, description, units)}.`}
      </p>
      {restsOnPlaceholders(outcome) && (
        <p class="caveat">These figures rest on placeholder prices, which are listed under Assumptions.</p>
      )}
      <dl class="tiles">
        {tiles.slice(0, 4).map(({ label, parts: [amount, words] }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              {amount} <small>{words}</small>
            </dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

/** By kind, unless the planner's own chart has split the objective already. */
function Costs({ bill, report, description, units }: Findings) {
  if (report.view.charts.some(({ type }) => type === "parts")) return null;
  const lines = bill.sections.flatMap(({ kind, cost }) =>
    cost === null ? [] : [[kind, units.format(cost, moneyOf(description))]],
  );
  return <Lines heading={["Kind", "Cost"]} lines={lines} words={1} />;
}

function FailureStudy({ failures, description, units }: Findings) {
  const worst = failures?.found.failures[0];
  if (!failures || !worst) return null;
  const { found, map } = failures;
  return (
    <section>
      <h2>Failures</h2>
      <p>
        {failuresSentence(found, units)} {found.recovery}{" "}
        {found.untried > 0 && `Time ran out with ${formatNumber(found.untried)} more untried.`}
      </p>
      <Charts
        graphics={[
          failuresChart(found, found.failures.slice(0, FAILURES_SHOWN), moneyOf(description), units),
        ]}
      />
      <MapFigure svg={map} caption={`If ${failureName(worst)} fails.`} />
    </section>
  );
}

function Materials({ section, outcome, description, units }: Findings & { section: BillSection }) {
  const { kind, unit, lines } = section;
  const cells = (name: string, detail: string, { amount, cost }: Pick<BillSection, "amount" | "cost">) => [
    name,
    detail,
    unit ? units.parts(amount, unit)[0] : "",
    cost === null ? "" : units.parts(cost, moneyOf(description), outcome.objective ?? 0)[0],
  ];
  const total = cells(`All ${formatNumber(lines.length)}`, "", section);
  // Unlike things have no common amount.
  if (unit && units.name(unit) === "") total[2] = "";
  const isSummed = !section.decided && lines.length > MOST_IMPLIED;
  return (
    <Lines
      heading={[
        kind,
        "Detail",
        (unit && units.parts(0, unit)[1]) || "Amount",
        costHeading(description, units),
      ]}
      lines={isSummed ? [total] : lines.map((line) => cells(line.name, line.detail, line))}
      words={2}
      {...(lines.length > 1 && !isSummed && { total })}
    />
  );
}

function Assumptions({ document: { plan }, description, tables, units, outcome, locks }: Findings) {
  const locked = lockedRows(tables, description);
  const settings = settingsFor(description, plan).flatMap((field) => {
    const cell = cellOf(plan.settings, field.name) ?? field.default;
    return cell === null || Array.isArray(cell) || field.group === "Units"
      ? []
      : { field, text: valuePhrase(cell, field, units) };
  });
  const sizes = description.tables.flatMap(({ name, label }) =>
    tables[name]?.length ? `${label}: ${formatNumber(tables[name].length)}` : [],
  );
  return (
    <section>
      <h2>Assumptions</h2>
      <ul>
        {plan.notes && <li>{plan.notes}</li>}
        {[...assumptionsOf(plan).map(({ text }) => text), ...outcome.warnings].map((text, index) => (
          <li key={index}>{text}</li>
        ))}
        <li>Rows in the plan. {sizes.join("; ")}.</li>
        {locks && (
          <li>
            Keeping the locks below {costPhrase(locks, description, units)}. {locks.caveat}
          </li>
        )}
      </ul>
      <Lines
        heading={["Locked", "In the table", "Lock"]}
        lines={locked.map(({ id, table, state }) => [id, tableNamed(description, table)?.label ?? "", state])}
        words={3}
      />
      <dl class="settings">
        {settings.map(({ field, text }) => (
          <div key={field.name}>
            <dt>{field.label}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

function Proof({ outcome: { bound, gap, seconds, method, status }, description, units }: Findings) {
  const [label, spec] = [
    description.methods.find(({ name }) => name === method)?.label,
    description.objective,
  ];
  const beyond = description.sense === "minimise" ? "at least" : "at most";
  return (
    <section class="proof">
      <h2>The proven gap</h2>
      <p>
        {bound === null
          ? "No bound was proved, so it is not known how far this design is from the best. "
          : `Under these assumptions, the ${spec.label.toLowerCase()} of any design is ${beyond} ${units.format(bound, spec.unit)}. `}
        {status === "optimal"
          ? "This design is within 0.01% of that, which counts as optimal. "
          : gap !== null && `This design is within ${formatShare(gap)} of that. `}
        {label
          ? `Trunkline found it in ${formatSeconds(seconds)} (method: ${label}), and then checked and priced it separately.`
          : "Trunkline checked and priced it as it was given."}
      </p>
    </section>
  );
}
