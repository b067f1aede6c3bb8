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
  const write = (item: unknown, indent: string, spread: boolean): string => {
    if (!spread || typeof item !== "object" || item === null) return JSON.stringify(item);
    const inner = `${indent}  `;
    const lines = Array.isArray(item)
      ? item.map((element: unknown) => write(element, inner, holdsTables(element)))
      : Object.entries(item).map(
          ([name, member]) =>
            `${JSON.stringify(name)}: ${name === "tables" ? writeTables(member as object, inner) : write(member, inner, holdsTables(member))}`,
        );
    return block(Array.isArray(item) ? "[]" : "{}", lines, indent);
  };
  const writeTables = (tables: object, indent: string) =>
    block(
      "{}",
      Object.entries(tables).map(
        ([name, rows]) =>
          `${JSON.stringify(name)}: ${block(
            "[]",
            (rows as unknown[]).map((row) => JSON.stringify(row)),
            `${indent}  `,
          )}`,
      ),
      indent,
    );
  return `${write(value, "", true)}\n`;
}

/** A plan, a result, a scenario or a list of scenarios. */
function holdsTables(item: unknown): boolean {
  return Array.isArray(item)
    ? holdsTables(item[0])
    : typeof item === "object" && item !== null && ("tables" in item || "plan" in item);
}

function block(brackets: string, lines: string[], indent: string): string {
  if (lines.length === 0) return brackets;
  return `${brackets.charAt(0)}\n${indent}  ${lines.join(`,\n${indent}  `)}\n${indent}${brackets.charAt(1)}`;
}

export function saveFile(
  name: string,
  content: string | Uint8Array | Blob,
  type = "application/octet-stream",
): void {
  const link = document.createElement("a");
  link.download = name;
  link.href = URL.createObjectURL(new Blob([content as BlobPart], { type }));
  link.click();
  // The download has only been queued, so the address must outlive this call.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
