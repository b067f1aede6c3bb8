import type { BillLine, BillSection } from "../../engine/core-types.ts";
import { moneyOf } from "../../engine/settings.ts";
import { plannerChart } from "../charts/design.ts";
import { formatNumber } from "../format.ts";
import type { Findings } from "./findings.ts";
import { Charts, costHeading, Lines, MAX_LISTED } from "./parts.tsx";

const LENGTH = { quantity: "length", suffix: "" } as const;
/** In letters. Longer lines are routes, which only an engineer reads. */
const LONGEST_LINE = 80;
/** More pieces than this, such as the stretches of a town's streets, are given by their length alone. */
const MAX_COUNTED = 200;

/** The quantities by kind. Only a short list is given line by line. */
export function Materials(findings: Findings) {
  const { bill, outcome, report, description, units } = findings;
  const [money, cost] = [moneyOf(description), costHeading(findings)];
  const costs = bill.sections.flatMap((section) => section.cost ?? []);
  const spent = costs.reduce((sum, part) => sum + part, 0);
  const scale =
    bill.forgone === null && description.objective.unit.quantity === "money"
      ? (outcome.objective ?? 0)
      : spent;
  const amounts = ({ unit, lines }: BillSection, line: BillLine) => [
    ...(unit?.quantity === "length"
      ? ["", units.format(line.amount, unit)]
      : [
          unit
            ? units.format(line.amount, unit)
            : line.length && lines.length > MAX_COUNTED
              ? ""
              : formatNumber(line.amount),
          line.length ? units.format(line.length, LENGTH) : "",
        ]),
    line.cost === null ? "" : units.parts(line.cost, money, scale)[0],
  ];
  const sums = bill.sections.flatMap((section) =>
    section.sums.map((sum) => [
      [section.kind, sum.name].filter(Boolean).join(": "),
      ...amounts(section, sum),
    ]),
  );
  const total = units.parts(spent, money, scale)[0];
  const charts = units.reword(report.view).charts.map((chart) => plannerChart(chart, units, spent));
  // What follows from the decisions is listed too if its sums hide where it goes, as with the links to upgrade.
  const itemised = bill.sections.filter(({ decided, lines, sums }) => decided || lines.length > sums.length);
  const listed = itemised.filter(
    ({ lines }) =>
      lines.length <= MAX_LISTED && lines.every(({ name, detail }) => (name + detail).length <= LONGEST_LINE),
  );
  return (
    <section>
      <h2>What to build</h2>
      {bill.forgone !== null && <Charts graphics={charts} />}
      <Lines
        heading={["Kind", "Quantity", "Length", cost]}
        lines={sums}
        words={1}
        {...(costs.length > 0 && sums.length > 1 && { total: ["In all", "", "", total] })}
      />
      {bill.forgone === null && <Charts graphics={charts} />}
      {Boolean(bill.forgone) && (
        <p>
          What is left out is worth {units.format(bill.forgone ?? 0, money)}, which is no part of this bill.
        </p>
      )}
      {listed.map((section) => (
        <Lines
          key={section.kind}
          heading={[section.kind, "", "Quantity", "Length", cost]}
          lines={section.lines.map((line) => [
            line.name,
            line.detail,
            ...amounts(section, line).with(0, section.unit ? units.format(line.amount, section.unit) : ""),
          ])}
          words={2}
        />
      ))}
      {listed.length < itemised.length && (
        <p class="more">The plan's workbook lists every item, in the sheet result_bill.</p>
      )}
    </section>
  );
}
