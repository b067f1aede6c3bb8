import type { Description, Problem } from "../engine/core-types.ts";
import { plainField } from "../store/document.ts";
import { setSetting } from "../store/edits.ts";
import { tableNamed } from "../store/rows.ts";
import { useStore } from "./hooks.ts";

/** What is wrong with the plan, or looks it. A click goes to the place. */
export function Problems() {
  const store = useStore();
  const problems = store.problems.value;
  const listed = problems.length > 0 ? problems : (store.inspected.value?.warnings ?? []);
  if (listed.length === 0) return null;
  const count = listed.length === 1 ? "One thing" : `${listed.length} things`;
  return (
    <section class={problems.length > 0 ? "block problems" : "block problems mild"} role="alert">
      <h3>{problems.length > 0 ? `${count} to mend before solving` : `${count} to check`}</h3>
      <ul>
        {listed.map((problem, index) => (
          <li key={index}>
            <button type="button" onClick={() => (store.revealed.value = { problem })}>
              <strong>{placeOf(problem, store.description.value)}</strong>
              {problem.message}
            </button>
            <RemoveSetting name={problem.place.setting} />
          </li>
        ))}
      </ul>
    </section>
  );
}

/** A setting that the planner does not know has no input to mend it in. */
function RemoveSetting({ name }: { name: string | undefined }) {
  const store = useStore();
  if (name === undefined || store.description.value.settings.some((field) => field.name === name))
    return null;
  return (
    <button type="button" class="remedy" onClick={() => store.edit(setSetting(plainField(name, name), null))}>
      Remove this setting
    </button>
  );
}

/** In the labels that the page shows, not the names in the file. */
function placeOf({ place }: Problem, description: Description): string {
  const table = tableNamed(description, place.table);
  return [
    place.line && `Line ${place.line}`,
    description.settings.find(({ name }) => name === place.setting)?.label ?? place.setting,
    table?.label ?? place.table,
    place.row && `row ${place.row}`,
    table?.columns.find(({ name }) => name === place.column)?.label ?? place.column,
  ]
    .filter(Boolean)
    .join(" · ");
}
