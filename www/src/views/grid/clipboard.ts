// Cells as tab-separated text, which a spreadsheet takes and a paste reads back.
import type { RefObject } from "preact";
import { useLayoutEffect } from "preact/hooks";
import type { Cell, Field } from "../../engine/core-types.ts";
import type { Row } from "../../store/document.ts";
import { cellOf } from "../../store/rows.ts";
import { editText } from "../format.ts";

/** A spreadsheet would run it. As in our CSV files, it gets an apostrophe, which a paste takes off again. */
const FORMULA = /^'*[-=+@\t\r]/;
/** A spreadsheet would make a number or a date of it, such as of "007" or "1-2". */
const NUMERAL = /^\d[\d.,:/eE%-]*$/;

export function clipboardText(rows: Row[], fields: Field[]): string {
  const lines = rows.map((row) =>
    fields.map((field) => quoted(textOf(cellOf(row, field.name), field))).join("\t"),
  );
  // The last line's end tells that it is there, even if it is empty.
  return lines.length > 1 ? `${lines.join("\n")}\n` : lines.join("");
}

function textOf(cell: Cell, field: Field): string {
  if (typeof cell === "number") return editText(cell, field) + (field.unit.quantity === "share" ? "%" : "");
  if (!Array.isArray(cell)) return guarded(editText(cell, field));
  const isPlain = (item: Cell) =>
    typeof item === "number" || (typeof item === "string" && /^[^[,;|\t\n]+$/.test(item));
  if (!cell.every(isPlain)) return JSON.stringify(cell);
  const items = cell.map((item) => (typeof item === "number" ? textOf(item, field) : String(item)));
  return cell.length === 1 ? textOf(cell[0] ?? null, field) : guarded(items.join("; "));
}

function guarded(text: string): string {
  if (FORMULA.test(text)) return `'${text}`;
  return NUMERAL.test(text) && !/^(0|[1-9]\d{0,10})$/.test(text) ? `="${text}"` : text;
}

function quoted(text: string): string {
  return /^"|[\t\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** While the element has the focus. It listens on the document, where some browsers send a copy with no text selected. */
export function useCopy(element: RefObject<HTMLElement | null>, copy: () => string | undefined): void {
  useLayoutEffect(() => {
    const onCopy = (event: ClipboardEvent) => {
      const text = element.current?.matches(":focus") ? copy() : undefined;
      if (text === undefined) return;
      event.preventDefault();
      event.clipboardData?.setData("text/plain", text);
    };
    document.addEventListener("copy", onCopy);
    return () => document.removeEventListener("copy", onCopy);
  });
}
