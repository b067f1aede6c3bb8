import { assumptionsOf } from "../../store/assumed.ts";
import { lockedRows } from "../../store/locks.ts";
import { tableNamed } from "../../store/rows.ts";
import { formatNumber, formatSeconds, formatShare } from "../format.ts";
import { failuresChart } from "../studies/failures-chart.ts";
import { FigureTable } from "../studies/FigureTable.tsx";
import { canCheckIp, IP_CHECK_NAMES } from "../studies/ip-findings.ts";
import { failureName } from "../studies/words.ts";
import { Business } from "./Business.tsx";
import { Comparisons } from "./Comparisons.tsx";
import { Decision } from "./Decision.tsx";
import type { Findings } from "./findings.ts";
import { Materials } from "./Materials.tsx";
import { Charts, Lines, MapFigure } from "./parts.tsx";

const FAILURES_SHOWN = 8;

export function Report({ title, findings }: { title: string; findings: Findings }) {
  const { omit } = findings.options;
  return (
    <main>
      <Decision title={title} findings={findings} />
      {!omit.includes("materials") && <Materials {...findings} />}
      <Business {...findings} />
      <Comparisons {...findings} />
      <FailureStudy {...findings} />
      <UnderIpRouting {...findings} />
      <Assumptions {...findings} />
      <Proof {...findings} />
    </main>
  );
}

function FailureStudy({ failures, units, description, ip }: Findings) {
  const worst = failures?.found.failures[0];
  if (!failures || !worst) return null;
  const { found, map } = failures;
  return (
    <section>
      <h2>Failures</h2>
      <p>
        {found.summary} {found.recovery}{" "}
        {found.untried > 0 && `Time ran out with ${formatNumber(found.untried)} more untried.`}
      </p>
      {canCheckIp(description) && (
        <p>
          This assumes that traffic can be moved to any route that has room. Routers that follow shortest
          paths may congest links sooner
          {ip ? ", as the next section shows." : ", and that has not been checked."}
        </p>
      )}
      <Charts graphics={[failuresChart(found, found.failures.slice(0, FAILURES_SHOWN), units)]} />
      <MapFigure svg={map} caption={`If ${failureName(worst)} fails.`} />
    </section>
  );
}

function UnderIpRouting({ ip }: Findings) {
  if (!ip) return null;
  return (
    <section>
      <h2>Under IP routing</h2>
      <p>
        The design routes its traffic freely, but routers follow the shortest paths by their metrics.{" "}
        {ip.sentences.join(" ")}
      </p>
      <FigureTable names={IP_CHECK_NAMES} figures={ip.figures} />
      <Lines heading={["To add, with the best metrics", "Quantity", "Cost"]} lines={ip.upgrades} words={1} />
      <p class="more">{ip.assumptions}</p>
    </section>
  );
}

function Assumptions({ document: { plan }, description, tables, outcome, locks, premises }: Findings) {
  if (!premises) return null;
  const sizes = description.tables.flatMap(({ name, label }) =>
    tables[name]?.length ? `${label}: ${formatNumber(tables[name].length)}` : [],
  );
  const remarks = [
    plan.notes,
    plan.credit && `Map data: ${plan.credit}`,
    premises.unprotected,
    ...assumptionsOf(plan).map(({ setting, table, text }) => {
      const subject =
        description.settings.find(({ name }) => name === setting) ?? tableNamed(description, table);
      return subject ? `${subject.label}: ${text}` : text;
    }),
    ...outcome.warnings,
    `The plan's size. ${sizes.join("; ")}.`,
    locks && `Keeping the locks below ${locks.phrase}. ${locks.caveat ?? ""}`,
  ];
  return (
    <section>
      <h2>Assumptions</h2>
      <ul>{remarks.map((text, index) => text && <li key={index}>{text}</li>)}</ul>
      <Lines
        heading={["Locked", "In the table", "Lock"]}
        lines={lockedRows(tables, description).map(({ id, table, state }) => [
          id,
          tableNamed(description, table)?.label ?? "",
          state,
        ])}
        words={3}
      />
      <dl class="settings">
        {premises.settings.map(([label, value]) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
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
          : `Under these assumptions, the figure “${spec.label}” of any design is ${beyond} ${units.format(bound, spec.unit)}. `}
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
