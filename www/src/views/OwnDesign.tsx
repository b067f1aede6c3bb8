// The controls of a planner whose plan holds today's design.
import { useId } from "preact/hooks";
import type { Selection } from "../store/document.ts";
import { setCell } from "../store/edits.ts";
import { canFail, cellOf, rowsOf } from "../store/rows.ts";
import { adoptDesign, ownDesignOf, PRESENT } from "../store/simulation.ts";
import { FieldInput } from "./FieldInput.tsx";
import { useStore } from "./hooks.ts";

/** Says whose design is on the map, and leads on to the other. */
export function WhoseDesign() {
  const store = useStore();
  const [own, design] = [ownDesignOf(store.description.value), store.design.value];
  if (!own || !design) return null;
  const name = own.result.label.toLowerCase();
  if (design.method === PRESENT)
    return (
      <p class="block hint">
        These are today's {name}, and each edit shows at once. <strong>Solve</strong> looks for better ones.
      </p>
    );
  return (
    <div class="block actions">
      <button type="button" onClick={() => (store.viewState.panel.value = "today")}>
        Show the changes
      </button>
      <button type="button" onClick={() => store.edit(adoptDesign(own, design.tables))}>
        Make them today's
      </button>
    </div>
  );
}

/** Edits the selected row's part of today's design, or cuts the row. */
export function TodayControls({ selection: { table, row } }: { selection: Selection }) {
  const [store, id] = [useStore(), useId()];
  const description = store.description.value;
  const own = ownDesignOf(description);
  if (own?.table.name !== table) return null;
  return (
    <div class="today-controls">
      {own.fields.map((field) => (
        <div key={`${row} ${field.name}`} title={field.help}>
          <label for={id + field.name}>{field.label} today</label>
          <FieldInput
            id={id + field.name}
            field={{ ...field, label: `${field.label} today` }}
            cell={cellOf(rowsOf(store.tables.value, table)[row], field.name)}
            onCommit={(cell) => store.edit(setCell(description, table, row, field, cell))}
          />
        </div>
      ))}
      {canFail(description) && (
        <button type="button" onClick={() => (store.viewState.panel.value = "failures")}>
          Cut it
        </button>
      )}
    </div>
  );
}
