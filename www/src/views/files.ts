// Handing files to the user.

/** A name that is safe on every file system. */
export function fileName(title: string, ending: string): string {
  const stem = title
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "-")
    .replace(/^-|-$/g, "");
  return `${stem.slice(0, 80) || "plan"}${ending}`;
}

/** JSON with one row of a table on each line, which reads and compares well. */
export function toFileJson(value: object): string {
  const block = (brackets: string, lines: string[], indent: string) =>
    lines.length === 0
      ? brackets
      : `${brackets.charAt(0)}\n${indent}  ${lines.join(`,\n${indent}  `)}\n${indent}${brackets.charAt(1)}`;
  const members = (object: object, indent: string, write: (item: unknown, name: string) => string) =>
    block(
      "{}",
      Object.entries(object).map(([name, item]) => `${JSON.stringify(name)}: ${write(item, name)}`),
      indent,
    );
  const table = (rows: unknown) =>
    block(
      "[]",
      (rows as unknown[]).map((row) => JSON.stringify(row)),
      "    ",
    );
  return `${members(value, "", (item, name) => (name === "tables" ? members(item as object, "  ", table) : JSON.stringify(item)))}\n`;
}

export function saveFile(
  name: string,
  content: string | Uint8Array,
  type = "application/octet-stream",
): void {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type }));
  link.click();
  // The download has only been queued, so the address must outlive this call.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
