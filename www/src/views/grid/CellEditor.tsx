import { useLayoutEffect, useRef } from "preact/hooks";
import type { Cell, Field } from "../../engine/core-types.ts";
import { FieldInput } from "../FieldInput.tsx";

interface CellEditorProps {
  field: Field;
  cell: Cell;
  draft: string | undefined;
  onCommit: (cell: Cell) => void;
  onLeave: () => void;
}

export function CellEditor({ field, cell, draft, onCommit, onLeave }: CellEditorProps) {
  const input = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    input.current?.focus();
    if (draft === undefined && input.current instanceof HTMLInputElement) input.current.select();
  }, []);
  return (
    <div class="cell-editor" onFocusOut={onLeave}>
      <FieldInput field={field} cell={cell} initialDraft={draft} onCommit={onCommit} inputRef={input} />
    </div>
  );
}
