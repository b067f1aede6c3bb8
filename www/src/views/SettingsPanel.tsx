import { useEffect, useId, useRef } from "preact/hooks";
import type { Cell, Field } from "../engine/core-types.ts";
import { setSetting } from "../store/edits.ts";
import { cellOf, numbersIn } from "../store/rows.ts";
import { Sparkline } from "./charts/Sparkline.tsx";
import { FieldInput } from "./FieldInput.tsx";
import { useStore, useUnits } from "./hooks.ts";

export function SettingsPanel() {
  const store = useStore();
  const { settings, question } = store.description.value;
  const groups = [...new Set(settings.map(({ group }) => group))].filter((group) => group !== "");
  const settingsIn = (group: string) =>
    settings
      .filter((field) => field.group === group)
      .map((field) => <Setting key={field.name} field={field} />);
  const faulty = (group: string) =>
    settings.some(
      (field) =>
        field.group === group && store.problems.value.some(({ place }) => place.setting === field.name),
    );
  const notes = store.plan.value?.notes;
  return (
    <aside class="settings" aria-label="Settings">
      <h2>{question}</h2>
      {settingsIn("")}
      {groups.map((group) => (
        <details key={group} {...(faulty(group) ? { open: true } : {})}>
          <summary>{group}</summary>
          {settingsIn(group)}
        </details>
      ))}
      {notes && (
        <details open>
          <summary>About this plan</summary>
          <p class="notes">{notes}</p>
        </details>
      )}
    </aside>
  );
}

function Setting({ field }: { field: Field }) {
  const store = useStore();
  const unit = useUnits().name(field.unit);
  const [id, input] = [useId(), useRef<HTMLElement>(null)];
  const cell = cellOf(store.plan.value?.settings, field.name);
  const problem = store.problems.value.find(({ place }) => place.setting === field.name);
  const revealed = store.revealed.value;
  useEffect(() => {
    if (revealed?.problem.place.setting === field.name) input.current?.focus();
  }, [revealed]);
  const commit = (value: Cell) => store.edit(setSetting(field, value));
  const numbers = numbersIn(cell ?? field.default);
  return (
    <div class="setting">
      <label for={id}>{field.label}</label>
      {numbers && <Sparkline values={numbers} />}
      <div class={problem ? "control invalid" : "control"}>
        <FieldInput
          id={id}
          field={field}
          cell={cell ?? field.default}
          onCommit={commit}
          inputRef={input}
          describedBy={`${id}-help`}
          invalid={problem !== undefined}
        />
        {unit && <span class="unit">{unit}</span>}
      </div>
      <p id={`${id}-help`} class={problem ? "help error" : "help"}>
        {problem?.message ?? field.help}
      </p>
    </div>
  );
}
