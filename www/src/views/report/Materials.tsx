import type { BillLine, BillSection } from "../../engine/core-types.ts";
import { moneyOf } from "../../engine/settings.ts";
import { plannerChart } from "../charts/design.ts";
import { formatNumber } from "../format.ts";
import type { Findings } from "./findings.ts";
import { Charts, costHeading, Lines, MAX_LISTED } from "./parts.tsx";

const LENGTH = { quantity: "length", suffix: "" } as const;
/** In letters. Longer lines are routes, which only an engineer reads. */
const LONGEST_LINE = 80;

/** The quantities by kind. Only a short list of decisions is given line by line. */
export function Materials({ bill, outcome, report, description, units }: Findings) {
  const [money, cost] = [moneyOf(description), costHeading(description, units)];
  const amounts = ({ unit }: BillSection, line: BillLine) => [
    unit ? units.format(line.amount, unit) : formatNumber(line.amount),
    line.length ? units.format(line.length, LENGTH) : "",
    line.cost === null ? "" : units.parts(line.cost, money, outcome.objective ?? 0)[0],
  ];
  const sums = bill.sections.flatMap((section) =>
    section.sums.map((sum) => [
      [section.kind, sum.name].filter(Boolean).join(": "),
      ...amounts(section, sum),
    ]),
  );
  const costs = bill.sections.flatMap((section) => section.cost ?? []);
  const total = units.parts(
    costs.reduce((sum, part) => sum + part, 0),
    money,
    outcome.objective ?? 0,
  )[0];
  const decided = bill.sections.filter((section) => section.decided);
  const listed = decided.filter(
    ({ lines }) =>
      lines.length <= MAX_LISTED && lines.every(({ name, detail }) => (name + detail).length <= LONGEST_LINE),
  );
  return (
    <section>
      <h2>What to build</h2>
      <Lines
        heading={["Kind", "Quantity", "Length", cost]}
        lines={sums}
        words={1}
        {...(costs.length > 0 && sums.length > 1 && { total: ["In all", "", "", total] })}
      />
      <Charts graphics={units.reword(report.view).charts.map((chart) => plannerChart(chart, units))} />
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
      {listed.length < decided.length && (
        <p class="more">The plan's workbook lists every item, in the sheet result_bill.</p>
      )}
    </section>
  );
}
