import type { RefObject } from "preact";
import { useId, useState } from "preact/hooks";
import type { Cell, Field, Plan } from "../engine/core-types.ts";
import { cellText, idOf, referencedTable, rowsOf } from "../store/rows.ts";
import { cellLabel } from "./CellValue.tsx";
import { editText, isPlain, parseText } from "./format.ts";
import { useWorkbench } from "./hooks.ts";

const MAX_SUGGESTED = 500;

interface FieldInputProps {
  field: Field;
  cell: Cell;
  /** The one whose units a typed number is converted to, if that is not the open plan. */
  plan?: Plan | undefined;
  /** Only called with a change. */
  onCommit: (cell: Cell) => void;
  /** What has been typed already. */
  initialDraft?: string | undefined;
  inputRef?: RefObject<HTMLElement | null> | undefined;
  id?: string;
  describedBy?: string;
  invalid?: boolean;
}

/** Edits one setting or cell. Typing is a draft until Enter or leaving, and Escape drops it. */
export function FieldInput({
  field,
  cell,
  plan,
  onCommit,
  initialDraft,
  inputRef,
  id,
  describedBy,
  invalid,
}: FieldInputProps) {
  const { engine, store } = useWorkbench();
  const [draft, setDraft] = useState<{ text: string | undefined }>({ text: initialDraft });
  const [text, list] = [editText(cell, field), useId()];
  const ref = (element: HTMLElement | null) => {
    if (inputRef) inputRef.current = element;
  };
  const shared = {
    id,
    ref,
    "aria-label": field.label,
    "aria-describedby": describedBy,
    "aria-invalid": invalid,
  };
  const options = choicesOf(field);

  if (options) {
    const shown = cellText(cell ?? field.default);
    return (
      <select
        {...shared}
        value={shown}
        onChange={(event) => onCommit(parseText(event.currentTarget.value, field))}
      >
        {field.default === null && <option value="">–</option>}
        {options.map((option) => (
          <option key={cellText(option)} value={cellText(option)}>
            {cellLabel(option, field, true)}
          </option>
        ))}
        {shown !== "" && !options.some((option) => cellText(option) === shown) && (
          <option value={shown}>{shown}</option>
        )}
      </select>
    );
  }

  const finish = (keep: boolean) => {
    // Cleared in place too, since a blur can follow before the next render.
    const typed = draft.text;
    draft.text = undefined;
    setDraft({ text: undefined });
    if (!keep || typed === undefined || typed === text) return;
    const owner = plan ?? store.plan.peek();
    if (isPlain(typed, field) || !owner) onCommit(parseText(typed, field));
    else
      store.typing = engine.exchange
        .readTyped(owner, field, typed.trim())
        .then(onCommit, () => onCommit(typed));
  };
  const target = field.list ? undefined : referencedTable(field);
  const ids = target ? rowsOf(plan?.tables ?? store.tables.value, target).map(idOf) : [];
  const suggests = ids.length > 0 && ids.length <= MAX_SUGGESTED;
  return (
    <>
      <input
        {...shared}
        list={suggests ? list : undefined}
        type="text"
        class={field.kind.type === "number" && !field.list ? "numeric" : undefined}
        autocomplete="off"
        spellcheck={false}
        value={draft.text ?? text}
        placeholder={editText(field.default, field)}
        onInput={(event) => setDraft({ text: event.currentTarget.value })}
        onBlur={() => finish(true)}
        onKeyDown={(event) => {
          const shortcut = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : undefined;
          // It drops the draft, and not a dialog around it.
          if (event.key === "Escape" && draft.text !== undefined) event.preventDefault();
          if (event.key === "Enter" || event.key === "Escape" || shortcut === "s")
            finish(event.key !== "Escape");
          // While there is a draft, undo belongs to the text and not to the plan.
          else if (draft.text !== undefined && (shortcut === "z" || shortcut === "y"))
            event.stopPropagation();
        }}
      />
      {suggests && (
        <datalist id={list}>
          {ids.map((id) => (
            <option key={id} value={id} />
          ))}
        </datalist>
      )}
    </>
  );
}

export function choicesOf({ kind }: Field): Cell[] | undefined {
  return kind.type === "choice" ? kind.options : kind.type === "flag" ? [true, false] : undefined;
}
