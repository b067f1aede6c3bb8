import type { CashYear } from "../../engine/core-types.ts";
import { plannerChart } from "../charts/design.ts";
import { formatNumber } from "../format.ts";
import type { Findings } from "./findings.ts";
import { Charts, Lines, Tiles } from "./parts.tsx";

/** The figures that lead a report whose objective is not what a client pays. */
export const COSTS = ["cost_per_home", "cost_per_customer", "build_cost"];
const MONEY = { quantity: "money", suffix: "" } as const;
const COLUMNS: Record<string, (year: CashYear) => number> = {
  Revenue: ({ revenue }) => revenue,
  Subsidy: ({ subsidy }) => subsidy,
  Build: ({ build }) => build,
  Connecting: ({ connecting }) => connecting,
  Running: ({ running, upkeep }) => running + upkeep,
  Net: ({ net }) => net,
  Cumulative: ({ cumulative }) => cumulative,
};

export function Business({ business, bill, units }: Findings) {
  if (!business) return null;
  if (typeof business === "string")
    return (
      <section>
        <h2>The business case</h2>
        <p>It could not be worked out. {business}</p>
      </section>
    );
  const { summary, warning, figures, chart, years, stated, notes } = business;
  const onFirstPage = bill.forgone === null ? [] : COSTS;
  const whole = (sum: number) =>
    Math.round(sum) === 0 ? "" : formatNumber(Math.round(sum)).replace("-", "−");
  return (
    <section class="business">
      <h2>The business case</h2>
      <p>{summary}</p>
      {warning && <p class="caveat">It rests on placeholders, which are marked below.</p>}
      <Tiles
        tiles={figures
          .filter(({ name }) => !onFirstPage.includes(name))
          .map(({ label, text }) => ({ label, parts: [text, ""] }))}
      />
      <Charts graphics={[plannerChart(chart, units)]} />
      <dl class="settings">
        {stated.map(({ label, text, is_placeholder: isPlaceholder }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              {text} {isPlaceholder && <small>(placeholder)</small>}
            </dd>
          </div>
        ))}
      </dl>
      <p class="more">{notes.join(" ")}</p>
      <h3>
        Year by year <small>{units.name(MONEY)}</small>
      </h3>
      <Lines
        heading={["Year", "Customers", ...Object.keys(COLUMNS)]}
        lines={years.map((year) =>
          [year.year, year.customers, ...Object.values(COLUMNS).map((of) => of(year))].map(whole),
        )}
        words={0}
        most={years.length}
      />
    </section>
  );
}
