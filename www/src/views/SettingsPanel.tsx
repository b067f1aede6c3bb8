import { useEffect, useRef } from "preact/hooks";
import type { Field } from "../engine/core-types.ts";
import { assumptionsOf } from "../store/assumed.ts";
import { setNotes, setSetting } from "../store/edits.ts";
import { settingsFor } from "../engine/settings.ts";
import { Assumptions } from "./Assumptions.tsx";
import { useStore, useUnits } from "./hooks.ts";
import { Setting } from "./Setting.tsx";

export function SettingsPanel() {
  const store = useStore();
  const [description, plan, offered] = [
    store.description.value,
    store.plan.value,
    store.viewState.offered.value,
  ];
  const settings = settingsFor(description, plan).filter(({ name }) => offered?.includes(name) ?? true);
  const groups = [...new Set(settings.map(({ group }) => group))].filter((group) => group !== "");
  const settingsIn = (group: string) =>
    settings
      .filter((field) => field.group === group)
      .map((field) => <PlanSetting key={field.name} field={field} />);
  const faulty = (group: string) =>
    settings.some(
      (field) =>
        field.group === group && store.problems.value.some(({ place }) => place.setting === field.name),
    );
  return (
    <aside class="settings" aria-label="Settings">
      <h2>{description.question}</h2>
      {settingsIn("")}
      {plan && assumptionsOf(plan).length > 0 && (
        <details open>
          <summary>Assumed</summary>
          <Assumptions plan={plan} description={description} />
        </details>
      )}
      {groups.map((group) => (
        <details key={group} {...(faulty(group) ? { open: true } : {})}>
          <summary>{group}</summary>
          {settingsIn(group)}
        </details>
      ))}
      {(!offered || plan?.notes) && (
        <details open>
          <summary>About this plan</summary>
          {offered ? <p>{plan?.notes}</p> : <Notes />}
        </details>
      )}
    </aside>
  );
}

function Notes() {
  const store = useStore();
  const notes = store.plan.value?.notes ?? "";
  return (
    <textarea
      key={notes}
      class="notes"
      aria-label="Notes"
      placeholder="Where the data comes from, and what in it is a guess. The report shows this."
      defaultValue={notes}
      onBlur={({ currentTarget: { value } }) => value !== notes && store.edit(setNotes(value))}
      onKeyDown={(event) => {
        const shortcut = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : undefined;
        // Undo belongs to the text, and a save must have it.
        if (shortcut === "z" || shortcut === "y") event.stopPropagation();
        else if (shortcut === "s") event.currentTarget.blur();
      }}
    />
  );
}

export function PlanSetting({ field }: { field: Field }) {
  const [store, input] = [useStore(), useRef<HTMLElement>(null)];
  const revealed = store.revealed.value;
  useEffect(() => {
    if (revealed?.problem.place.setting === field.name) input.current?.focus();
  }, [revealed]);
  return (
    <Setting
      field={field}
      plan={store.plan.value}
      units={useUnits()}
      problems={store.problems.value}
      onCommit={(value) => store.edit(setSetting(field, value))}
      inputRef={input}
    />
  );
}
