import type { Description, Plan } from "../engine/core-types.ts";
import { assumptionsOf } from "../store/assumed.ts";

export function Assumptions({ plan, description }: { plan: Plan; description: Description }) {
  const labelOf = (named: { name: string; label: string }[], name: string | undefined) =>
    named.find((one) => one.name === name)?.label ?? name;
  return (
    <ul class="remarks assumptions">
      {assumptionsOf(plan).map(({ setting, table, text }, index) => (
        <li key={index}>
          <strong>{labelOf(description.settings, setting) ?? labelOf(description.tables, table)}</strong>
          {text}
        </li>
      ))}
    </ul>
  );
}
