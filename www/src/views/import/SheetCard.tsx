import { useMemo } from "preact/hooks";
import type { Description, PreviewRow, SheetPreview } from "../../engine/core-types.ts";
import { plainField } from "../../store/document.ts";
import type { ImportStep } from "../../store/importer.ts";
import { cellText } from "../../store/rows.ts";
import { FieldInput } from "../FieldInput.tsx";
import { formatCount, Units } from "../format.ts";
import { useStore } from "../hooks.ts";
import { Filters } from "./Filters.tsx";

interface SheetCardProps {
  sheet: SheetPreview;
  step: ImportStep;
  description: Description;
}

/** The top of one sheet, with the table that it is read as, and the role and the unit of each column. */
export function SheetCard({ sheet, step, description }: SheetCardProps) {
  const { importer } = useStore().intake;
  const isRead = sheet.table !== null;
  const fieldOf = (column: number) => sheet.fields.find(({ name }) => name === sheet.columns[column]);
  const units = new Units(description, step.imported.plan);
  const keyOf = (column: number) => `${sheet.key}:${sheet.headings[column] ?? ""}`;
  const isFaulty = (row: PreviewRow) =>
    step.imported.problems.some(
      ({ place: { origin } }) =>
        origin?.file === sheet.origin.file &&
        origin.sheet === sheet.origin.sheet &&
        (origin.row ?? origin.line) === row.number,
    );

  const chooseTable = (table: string) => {
    const forgotten = sheet.headings.map((_, column) => [keyOf(column), undefined] as const);
    importer.correct("map", { ...Object.fromEntries(forgotten), [sheet.key]: table });
  };
  const chooseColumn = (column: number, name: string) => {
    // Only a list takes several columns, so the one that had this field gives it up.
    const isSingle = sheet.fields.some((field) => field.name === name && !field.list);
    const displaced = sheet.columns.flatMap((other, index) =>
      isSingle && other === name ? [[keyOf(index), ""] as const] : [],
    );
    importer.correct("map", {
      ...Object.fromEntries(displaced),
      [sheet.key]: sheet.table ?? "",
      [keyOf(column)]: name,
    });
  };

  const isUnused = (column: number) =>
    (sheet.columns[column] ?? sheet.units[column] ?? sheet.lent[column]) === null;
  const unitOf = (column: number) => {
    const [field, given] = [fieldOf(column), step.options.units?.[keyOf(column)]];
    const own = field && (field.unit.quantity === "share" ? "fraction" : units.name(field.unit));
    return (
      <FieldInput
        field={{
          ...plainField("unit", `Unit of ${sheet.headings[column] ?? ""}`),
          default: own || "no unit",
        }}
        cell={given ?? sheet.units[column] ?? null}
        onCommit={(unit) => importer.correct("units", { [keyOf(column)]: cellText(unit) || undefined })}
      />
    );
  };
  // What was guessed comes first, since a wide sheet would hide it. A correction moves nothing.
  const order = useMemo(
    () => [...sheet.headings.keys()].sort((a, b) => Number(isUnused(a)) - Number(isUnused(b))),
    [sheet.table, sheet.headings.join()],
  );
  const name = sheet.key.replace(`${sheet.origin.file}:`, `${sheet.origin.file} › `);
  return (
    <section class={isRead ? "sheet" : "sheet skipped"} aria-label={name}>
      <header>
        <h3 title={name}>{name}</h3>
        <small>
          {formatCount(sheet.row_count, "row")}
          {sheet.is_hidden && ", hidden in the workbook"}
        </small>
        <label>
          Read as
          <select
            aria-label="Table"
            value={sheet.table ?? ""}
            onChange={({ currentTarget }) => chooseTable(currentTarget.value)}
          >
            {description.tables.map(({ name, label, help }) => (
              <option key={name} value={name} title={help}>
                {label}
              </option>
            ))}
            <option value="">Nothing: skip it</option>
          </select>
        </label>
      </header>
      <Filters {...{ sheet, step }} />
      <div class="preview" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <td />
              {order.map((column) => (
                <th key={column} scope="col" class={isUnused(column) ? "unused" : undefined}>
                  <span title={sheet.headings[column]}>{sheet.headings[column]}</span>
                  {isRead && (
                    <select
                      aria-label={`Read ${sheet.headings[column] ?? ""} as`}
                      value={sheet.columns[column] ?? ""}
                      onChange={({ currentTarget }) => chooseColumn(column, currentTarget.value)}
                    >
                      <option value="">{sheet.lent[column] ?? "Kept as it is"}</option>
                      {sheet.fields.map(({ name, label, help }) => (
                        <option key={name} value={name} title={help}>
                          {label}
                        </option>
                      ))}
                    </select>
                  )}
                  {sheet.units[column] !== null && unitOf(column)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {sheet.rows.map((row, index) => (
              <tr key={index}>
                <th scope="row" class={isFaulty(row) ? "invalid" : undefined}>
                  {row.number}
                </th>
                {order.map((column) => (
                  <PreviewCell
                    key={column}
                    {...{ row, column, step }}
                    heading={sheet.headings[column] ?? ""}
                    isUnused={isUnused(column)}
                  />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

interface PreviewCellProps {
  row: PreviewRow;
  column: number;
  heading: string;
  isUnused: boolean;
  step: ImportStep;
}

/** One that is at fault, or has been mended, is typed over as the file would have it. */
function PreviewCell({ row, column, heading, isUnused, step }: PreviewCellProps) {
  const { importer } = useStore().intake;
  const [text, key, problem] = [row.cells[column] ?? "", row.keys[column], row.problems[column] ?? undefined];
  const isMended = typeof key === "string" && Object.hasOwn(step.options.cells ?? {}, key);
  return (
    <td class={problem ? "invalid" : isMended ? "mended" : isUnused ? "unused" : undefined} title={problem}>
      {typeof key === "string" && (problem !== undefined || isMended) ? (
        <FieldInput
          key={key}
          field={plainField("cell", `${heading}, row ${row.number}`)}
          cell={text}
          invalid={problem !== undefined}
          onCommit={(cell) => importer.correct("cells", { [key]: cellText(cell) })}
        />
      ) : (
        text
      )}
    </td>
  );
}
