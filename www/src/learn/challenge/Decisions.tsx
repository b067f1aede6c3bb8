// A list with one control for each row that the student decides on.
import type { ComponentChildren } from "preact";

interface DecisionsProps {
  label: string;
  showsOptimum: boolean;
  children: ComponentChildren;
}

export function Decisions({ label, showsOptimum, children }: DecisionsProps) {
  return (
    <fieldset class="decisions">
      <legend>
        {label} <small>{showsOptimum && "★ is in the optimum"}</small>
      </legend>
      {children}
    </fieldset>
  );
}

interface DecisionProps {
  name: string;
  detail: string;
  /** It goes with what was clicked on the map. */
  isMarked: boolean;
  onPoint: (isOn: boolean) => void;
  children: ComponentChildren;
}

export function Decision({ name, detail, isMarked, onPoint, children }: DecisionProps) {
  return (
    <label
      class={isMarked ? "marked" : undefined}
      onPointerEnter={() => onPoint(true)}
      onPointerLeave={() => onPoint(false)}
      onFocusIn={() => onPoint(true)}
      onFocusOut={() => onPoint(false)}
    >
      <span>
        {name} <small>{detail}</small>
      </span>
      {children}
    </label>
  );
}
