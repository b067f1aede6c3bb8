import { useState } from "preact/hooks";
import type { Description } from "../engine/core-types.ts";
import { tableFor } from "../store/rows.ts";
import { Dialog, textIn } from "../views/Dialog.tsx";
import { useStore } from "../views/hooks.ts";
import { Icon } from "../views/Icon.tsx";

const UNITS = ["units", "currency", "capacity_unit"];

/** Starts a plan from the names of its places. */
export function NewPlan({ description }: { description: Description }) {
  const { intake } = useStore();
  const [isOpen, setOpen] = useState(false);
  const isAmerican = navigator.language === "en-US";
  const hasCapacities = description.tables.some(({ columns }) =>
    columns.some(({ unit }) => unit.quantity === "capacity"),
  );
  const start = (form: FormData) => {
    const names = textIn(form, "places")
      .split(/[\n\t;]/)
      .map((name) => name.trim());
    void intake.startPlan(description, {
      title: textIn(form, "title") || "Untitled plan",
      places: [...new Set(names)].filter(Boolean),
      settings: Object.fromEntries(
        UNITS.filter((name) => form.has(name)).map((name) => [name, textIn(form, name)]),
      ),
    });
  };
  return (
    <>
      <button type="button" class="quiet" onClick={() => setOpen(true)}>
        <Icon name="plus" /> New plan
      </button>
      {isOpen && (
        <Dialog
          title={`New plan: ${description.title}`}
          action="Start the plan"
          onSubmit={start}
          onClose={() => setOpen(false)}
        >
          <label>
            Title
            <input name="title" type="text" placeholder="Untitled plan" autocomplete="off" />
          </label>
          <label>
            {tableFor(description, "nodes")?.label}, one on each line
            <textarea name="places" rows={8} placeholder={"Lyon\nMarseille\nValence, France"} />
          </label>
          <p class="hint">
            Towns are put on the map by their names. You then{" "}
            {tableFor(description, "links") && "draw the links and "}
            enter the traffic. Anything else starts as a placeholder, and is marked as one.
          </p>
          <div class="units">
            <label>
              Lengths in
              <select name="units">
                {(isAmerican ? ["mi", "km", "m"] : ["km", "m", "mi"]).map((unit) => (
                  <option key={unit}>{unit}</option>
                ))}
              </select>
            </label>
            <label>
              Currency
              <input name="currency" type="text" required defaultValue={isAmerican ? "$" : "€"} />
            </label>
            {hasCapacities && (
              <label>
                Capacity in
                <input name="capacity_unit" type="text" required defaultValue="Gbit/s" />
              </label>
            )}
          </div>
        </Dialog>
      )}
    </>
  );
}
