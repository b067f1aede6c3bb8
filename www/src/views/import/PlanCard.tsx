import type { Description, Plan } from "../../engine/core-types.ts";
import { rowsOf } from "../../store/rows.ts";
import { formatNumber } from "../format.ts";

/** What the new plan would hold, where no sheet shows it. */
export function PlanCard({ plan, description }: { plan: Plan; description: Description }) {
  const filled = description.tables.filter(({ name }) => rowsOf(plan.tables, name).length > 0);
  return (
    <section class="sheet plan-card" aria-label="The new plan">
      <h3>{plan.title}</h3>
      <p>{plan.notes}</p>
      <dl class="facts">
        {filled.map(({ name, label }) => (
          <div key={name}>
            <dt>{label}</dt>
            <dd>{formatNumber(rowsOf(plan.tables, name).length)}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
