import type { Field, TableSpec } from "../engine/core-types.ts";
import type { Row } from "../store/document.ts";
import {
  cellOf,
  cellText,
  numbersIn,
  referencedTable,
  rowName,
  rowsOf,
  subjectColumn,
} from "../store/rows.ts";
import { setCell } from "../store/edits.ts";
import { cellLabel } from "./CellValue.tsx";
import { SeriesPlot } from "./charts/Plot.tsx";
import { displayFactor, formatNumber } from "./format.ts";
import { useStore, useUnits } from "./hooks.ts";
import { IconButton } from "./Icon.tsx";

/** A result table with more rows about the selection is only counted. */
const MOST_ROWS_SHOWN = 3;

/** The selected row, and what the result says about it. */
export function SelectionCard() {
  const store = useStore();
  const [selection, description, plan] = [store.selection.value, store.description.value, store.plan.value];
  const spec = description.tables.find(({ name }) => name === selection?.table);
  const row = selection && rowsOf(plan?.tables, selection.table)[selection.row];
  if (!selection || !spec || !row) return null;

  const id = cellText(cellOf(row, "id"));
  const tables = store.isStale.value ? undefined : store.solution.value?.outcome?.tables;
  const related = description.results.flatMap((result) => {
    const subject = subjectColumn(result);
    if (!subject || referencedTable(subject) !== spec.name) return [];
    const rows = rowsOf(tables, result.name).filter((other) => cellText(cellOf(other, subject.name)) === id);
    return rows.length > 0 ? [{ result, subject, rows }] : [];
  });
  return (
    <section class="block selection" aria-label="Selection">
      <header>
        <h3>
          {rowName(row, spec)} <small>{spec.label}</small>
        </h3>
        <IconButton
          icon="close"
          label="Clear the selection"
          onClick={() => (store.selection.value = undefined)}
        />
      </header>
      <LockSwitch spec={spec} row={row} index={selection.row} />
      {related.map(({ result, subject, rows }) => (
        <div key={result.name}>
          <h4>
            {result.label} {rows.length > MOST_ROWS_SHOWN && <small>{formatNumber(rows.length)} rows</small>}
          </h4>
          {rows.length <= MOST_ROWS_SHOWN &&
            rows.map((other, index) => <Facts key={index} spec={result} row={other} omit={subject} />)}
        </div>
      ))}
      {related.length > 0 && factsOf(spec, row).length > 0 && <h4>In the plan</h4>}
      <Facts spec={spec} row={row} omit={undefined} />
    </section>
  );
}

function LockSwitch({ spec, row, index }: { spec: TableSpec; row: Row; index: number }) {
  const store = useStore();
  const field = spec.columns.find(({ role }) => role === "lock");
  if (!field) return null;
  const lock = cellOf(row, field.name);
  const choices = [
    ["Free", null],
    ["Lock in", "in"],
    ["Lock out", "out"],
  ] as const;
  return (
    <div class="switch" role="group" aria-label="Lock" title={field.help}>
      {choices.map(([label, value]) => (
        <button
          key={label}
          type="button"
          aria-pressed={lock === value}
          onClick={() => {
            if (lock !== value) store.edit(setCell(store.description.value, spec.name, index, field, value));
          }}
        >
          {label}
        </button>
      ))}
    </div>
  );
}

function factsOf(spec: TableSpec, row: Row): Field[] {
  return spec.columns.filter(
    ({ role, name }) => role !== "id" && role !== "position" && role !== "lock" && cellOf(row, name) !== null,
  );
}

function Facts({ spec, row, omit }: { spec: TableSpec; row: Row; omit: Field | undefined }) {
  const units = useUnits();
  const fields = factsOf(spec, row).filter((field) => field !== omit);
  return (
    <dl class="facts">
      {fields.map((field) => {
        const cell = cellOf(row, field.name);
        const values = field.kind.type === "number" ? numbersIn(cell) : undefined;
        const isAmount = typeof cell === "number" && field.kind.type === "number";
        return (
          <div key={field.name} class={values ? "wide" : undefined}>
            <dt>
              {field.label} {values && <small>{units.name(field.unit)}</small>}
            </dt>
            <dd>
              {values && (
                <SeriesPlot
                  title={field.label}
                  across="Period"
                  factor={displayFactor(field)}
                  series={[{ label: field.label, tone: "primary", values }]}
                />
              )}
              {!values && (isAmount ? units.format(cell, field.unit) : cellLabel(cell, field, false))}
            </dd>
          </div>
        );
      })}
    </dl>
  );
}
