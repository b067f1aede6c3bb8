import { useMemo } from "preact/hooks";
import type { Description, Problem, SheetPreview } from "../../engine/core-types.ts";
import type { ImportStep } from "../../store/importer.ts";
import { formatCount } from "../format.ts";
import { useStore } from "../hooks.ts";

interface SheetCardProps {
  sheet: SheetPreview;
  step: ImportStep;
  description: Description;
}

/** The top of one sheet, with the table and the columns that it is read as. */
export function SheetCard({ sheet, step, description }: SheetCardProps) {
  const { importer } = useStore().intake;
  const spec = description.tables.find(({ name }) => name === sheet.table);
  const keyOf = (column: number) => `${sheet.key}:${sheet.headings[column] ?? ""}`;
  const problems = step.imported.problems.filter(
    ({ place: { origin } }) => origin?.file === sheet.origin.file && origin.sheet === sheet.origin.sheet,
  );

  const chooseTable = (table: string) => {
    const forgotten = sheet.headings.map((_, column) => [keyOf(column), undefined] as const);
    importer.correct("map", { ...Object.fromEntries(forgotten), [sheet.key]: table });
  };
  const chooseColumn = (column: number, name: string) => {
    // Only a list takes several columns, so the one that had this field gives it up.
    const isSingle = spec?.columns.some((field) => field.name === name && !field.list);
    const displaced = sheet.columns.flatMap((other, index) =>
      isSingle && other === name ? [[keyOf(index), ""] as const] : [],
    );
    importer.correct("map", {
      ...Object.fromEntries(displaced),
      [sheet.key]: sheet.table ?? "",
      [keyOf(column)]: name,
    });
  };

  const isUnused = (column: number) => (sheet.columns[column] ?? sheet.lent[column]) === null;
  // What was guessed comes first, since a wide sheet would hide it. A correction moves nothing.
  const order = useMemo(
    () => [...sheet.headings.keys()].sort((a, b) => Number(isUnused(a)) - Number(isUnused(b))),
    [sheet.table, sheet.headings.join()],
  );
  const name = sheet.key.replace(`${sheet.origin.file}:`, `${sheet.origin.file} › `);
  return (
    <section class={spec ? "sheet" : "sheet skipped"} aria-label={name}>
      <header>
        <h3 title={name}>{name}</h3>
        <small>{formatCount(sheet.row_count, "row")}</small>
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
      <div class="preview" tabIndex={0}>
        <table>
          <thead>
            <tr>
              <td />
              {order.map((column) => (
                <th key={column} scope="col" class={isUnused(column) ? "unused" : undefined}>
                  <span title={sheet.headings[column]}>{sheet.headings[column]}</span>
                  {spec && (
                    <select
                      aria-label={`Read ${sheet.headings[column] ?? ""} as`}
                      value={sheet.columns[column] ?? ""}
                      onChange={({ currentTarget }) => chooseColumn(column, currentTarget.value)}
                    >
                      <option value="">{sheet.lent[column] ?? "Kept as it is"}</option>
                      {spec.columns.map(({ name, label, help }) => (
                        <option key={name} value={name} title={help}>
                          {label}
                        </option>
                      ))}
                    </select>
                  )}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {sheet.rows.map(({ number, cells }, index) => (
              <tr key={index}>
                <th scope="row" class={problemAt(problems, number) && "invalid"}>
                  {number}
                </th>
                {order.map((column) => {
                  const problem = problemAt(problems, number, sheet.headings[column]);
                  return (
                    <td
                      key={column}
                      class={problem ? "invalid" : isUnused(column) ? "unused" : undefined}
                      title={problem}
                    >
                      {cells[column]}
                    </td>
                  );
                })}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

/** Without a heading, anywhere in the row. */
function problemAt(problems: Problem[], number: number, heading?: string): string | undefined {
  return problems.find(
    ({ place: { origin } }) =>
      (origin?.row ?? origin?.line) === number && (heading === undefined || origin?.column === heading),
  )?.message;
}
