import type { Bar, Chart, Unit } from "../../engine/core-types.ts";
import { displayFactor, formatShare } from "../format.ts";
import { useUnits } from "../hooks.ts";
import { SeriesPlot } from "./Plot.tsx";

/** One of the charts that a planner describes. */
export function ReportChart({ chart }: { chart: Chart }) {
  const unit = useUnits().name(chart.unit);
  return (
    <section class="block">
      <h3>
        {chart.title} <small>{unit}</small>
      </h3>
      {chart.type === "parts" ? (
        <Parts parts={chart.parts} unit={chart.unit} />
      ) : (
        <SeriesPlot {...chart} factor={displayFactor(chart)} />
      )}
    </section>
  );
}

function Parts({ parts, unit }: { parts: Bar[]; unit: Unit }) {
  const units = useUnits();
  const total = parts.reduce((sum, { value }) => sum + value, 0);
  return (
    <>
      <div class="parts-bar" aria-hidden="true">
        {parts
          .filter(({ value }) => value > 0)
          .map(({ label, tone, value }) => (
            <i key={label} class={`tone-${tone}`} style={{ flexGrow: (100 * value) / total }} />
          ))}
      </div>
      <dl class="facts">
        {parts.map(({ label, tone, value }) => (
          <div key={label}>
            <dt>
              <i class={`tone-${tone}`} />
              {label}
            </dt>
            <dd>
              {units.parts(value, unit)[0]}{" "}
              <small class="share">{total > 0 ? formatShare(value / total) : ""}</small>
            </dd>
          </div>
        ))}
      </dl>
    </>
  );
}
