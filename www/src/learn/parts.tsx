// Small pieces that the lessons' live examples share.
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { Description, Problem } from "../engine/core-types.ts";
import { describeProblem } from "../engine/errors.ts";

/** A reader knows a setting by its label. */
export function describeRefusal(problem: Problem, { settings }: Description): string {
  const field = settings.find(({ name }) => name === problem.place.setting);
  return field ? `${field.label}: ${problem.message}` : describeProblem(problem);
}

/** The last answer, so that it can stay in sight while the next is awaited. */
export function useLast<T>(value: T | undefined): T | undefined {
  const last = useRef(value);
  last.current = value ?? last.current;
  return last.current;
}

interface WaitingProps {
  done: boolean;
  failure: string | undefined;
  children: ComponentChildren;
}

/** Greys out an old answer until the new one is there, or says why none will be. */
export function Waiting({ done, failure, children }: WaitingProps) {
  return (
    <>
      {failure !== undefined && (
        <p class="setback" role="alert">
          {failure}
        </p>
      )}
      <div
        class={done ? undefined : failure === undefined ? "stale briefly" : "stale"}
        aria-busy={!done && failure === undefined}
      >
        {children || (failure === undefined && <p class="pending">Solving…</p>)}
      </div>
    </>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  options: [value: string, label: string][];
  onChange: (value: string) => void;
}

export function Choice({ label, value, options, onChange }: ChoiceProps) {
  const id = useId();
  return (
    <div class="setting">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={({ currentTarget }) => onChange(currentTarget.value)}>
        {options.map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
    </div>
  );
}

interface NumberFieldProps {
  id?: string;
  value: number;
  least: number;
  most: number;
  step?: number;
  /** Only called with a number that is allowed. The browser says what is wrong with any other. */
  onChange: (value: number) => void;
}

export function NumberField({ id, value, least, most, step, onChange }: NumberFieldProps) {
  const input = useRef<HTMLInputElement>(null);
  // Only when it changes, or any render would undo the typing.
  useLayoutEffect(() => {
    if (input.current) input.current.valueAsNumber = value;
  }, [value]);
  return (
    <input
      ref={input}
      id={id}
      type="number"
      required
      min={least}
      max={most}
      step={step ?? "any"}
      onChange={({ currentTarget }) => {
        if (currentTarget.reportValidity()) onChange(currentTarget.valueAsNumber);
      }}
    />
  );
}

type NumberInputProps = NumberFieldProps & { label: string };

export function NumberInput({ label, ...field }: NumberInputProps) {
  const id = useId();
  return (
    <div class="setting">
      <label for={id}>{label}</label>
      <NumberField id={id} {...field} />
    </div>
  );
}

/** A field for the exact number, and a slider to try many. */
export function Slider(props: NumberInputProps) {
  const { label, value, least, most, onChange } = props;
  return (
    <div class="slider">
      <NumberInput {...props} />
      <input
        type="range"
        aria-label={label}
        min={least}
        max={most}
        value={value}
        onInput={({ currentTarget }) => onChange(currentTarget.valueAsNumber)}
      />
    </div>
  );
}

/** The first cell of each row names it. */
export function Listing({ label, headings, rows }: { label: string; headings: string[]; rows: string[][] }) {
  return (
    <div class="scroller" role="region" aria-label={label} tabIndex={0}>
      <table>
        <thead>
          <tr>
            {headings.map((heading) => (
              <th key={heading} scope="col">
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(([name, ...cells], row) => (
            <tr key={row}>
              <th scope="row">{name}</th>
              {cells.map((cell, column) => (
                <td key={column}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
