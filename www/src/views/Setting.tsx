import type { RefObject } from "preact";
import { useId } from "preact/hooks";
import type { Cell, Field, Plan, Problem } from "../engine/core-types.ts";
import { cellOf, isCalendarYear, numbersIn } from "../store/rows.ts";
import { Sparkline } from "./charts/Sparkline.tsx";
import { FieldInput } from "./FieldInput.tsx";
import type { Units } from "./format.ts";

interface SettingProps {
  field: Field;
  plan: Plan | undefined;
  units: Units;
  problems: Problem[];
  /** Its default is in use, and is made up. */
  isPlaceholder?: boolean | undefined;
  onCommit: (cell: Cell) => void;
  inputRef?: RefObject<HTMLElement | null> | undefined;
}

/** One setting with its label, its unit, and its help or its problem. */
export function Setting({
  field,
  plan,
  units,
  problems,
  isPlaceholder = false,
  onCommit,
  inputRef,
}: SettingProps) {
  const [id, unit] = [useId(), units.name(field.unit)];
  const problem = problems.find(({ place }) => place.setting === field.name);
  // Where the default will not do, the field is empty, so that typing the same value counts as giving it.
  const cell = cellOf(plan?.settings, field.name) ?? (problem || isPlaceholder ? null : field.default);
  const isAssumed = isPlaceholder || plan?.assumptions?.some(({ setting }) => setting === field.name);
  const numbers = isCalendarYear(field) ? undefined : numbersIn(cell);
  return (
    <div class="setting">
      <label for={id}>{field.label}</label>
      {numbers && <Sparkline values={numbers} />}
      <div class={problem ? "control invalid" : isAssumed ? "control assumed" : "control"}>
        <FieldInput
          id={id}
          field={field}
          cell={cell}
          plan={plan}
          onCommit={onCommit}
          inputRef={inputRef}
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
