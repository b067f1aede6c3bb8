import { useEffect, useRef } from "preact/hooks";
import type { Field, TableSpec } from "../engine/core-types.ts";
import type { Row } from "../store/document.ts";
import {
  cellOf,
  cellText,
  idOf,
  isCalendarYear,
  numbersIn,
  referencedTable,
  rowName,
  rowsOf,
  subjectColumn,
  tableNamed,
} from "../store/rows.ts";
import { isAssumed } from "../store/assumed.ts";
import { lockOf, routeOfDemand } from "../store/locks.ts";
import { cellLabel } from "./CellValue.tsx";
import { FittedChart } from "./charts/ChartBlock.tsx";
import { seriesPlot } from "./charts/plot.tsx";
import { displayFactor, formatNumber } from "./format.ts";
import { useStore, useUnits } from "./hooks.ts";
import { IconButton } from "./Icon.tsx";
import { LockControls } from "./LockControls.tsx";
import { TodayControls } from "./OwnDesign.tsx";
import { revealCard } from "./reveal.ts";
import { Why } from "./studies/Why.tsx";

/** A result table with more rows about the selection is only counted. */
const MAX_ROWS_SHOWN = 3;

/** The selected row, and what the result says about it. Beside a study there is only room for its controls. */
export function SelectionCard({ brief = false }: { brief?: boolean }) {
  const [store, card] = [useStore(), useRef<HTMLElement>(null)];
  useEffect(() => revealCard(card.current), [store.selection.value]);
  const [selection, description, name] = [
    store.selection.value,
    store.description.value,
    store.selectedName.value,
  ];
  const spec = tableNamed(description, selection?.table);
  const row = selection && rowsOf(store.tables.value, selection.table)[selection.row];
  if (!selection || !spec || !row) return null;

  const id = idOf(row);
  const tables = store.isStale.value ? undefined : store.solution.value?.outcome?.tables;
  const assumed = spec.columns.filter((field) => isAssumed(row, field.name)).map(({ label }) => label);
  const related = description.results.flatMap((result) => {
    const [subject, route] = [subjectColumn(result), routeOfDemand(row, spec, [result], description, tables)];
    if (route) return [{ result, subject, rows: [route.row] }];
    if (!subject || referencedTable(subject) !== spec.name) return [];
    const rows = rowsOf(tables, result.name).filter((other) => cellText(cellOf(other, subject.name)) === id);
    return rows.length > 0 ? [{ result, subject, rows }] : [];
  });
  return (
    <section ref={card} class="block selection" aria-label="Selection">
      <header>
        <h3>
          {rowName(row, spec)} <small>{spec.label}</small>
        </h3>
        {!store.marking.marked.value && (
          <IconButton
            icon="trash"
            label="Delete it"
            onClick={() => store.deleteRows(selection.table, [selection.row])}
          />
        )}
        <IconButton
          icon="close"
          label="Clear the selection"
          onClick={() => (store.selection.value = undefined)}
        />
      </header>
      <LockControls spec={spec} selection={selection} />
      <TodayControls selection={selection} />
      {assumed.length > 0 && <p class="warning">Assumed, so check them in its row: {assumed.join(", ")}.</p>}
      {brief && (
        <button type="button" class="link" onClick={() => (store.viewState.panel.value = "result")}>
          What it carries and costs
        </button>
      )}
      {!brief && name && <Why row={name} isLocked={lockOf(row, spec) !== undefined} />}
      {!brief && (related.length > 0 || factsOf(spec, row).length > 0) && (
        <details open={!name || !tables}>
          <summary>Its rows in the tables</summary>
          {related.map(({ result, subject, rows }) => (
            <div key={result.name}>
              <h4>
                {result.label}{" "}
                {rows.length > MAX_ROWS_SHOWN && <small>{formatNumber(rows.length)} rows</small>}
              </h4>
              {rows.length <= MAX_ROWS_SHOWN &&
                rows.map((other, index) => <Facts key={index} spec={result} row={other} omit={subject} />)}
            </div>
          ))}
          {related.length > 0 && factsOf(spec, row).length > 0 && <h4>In the plan</h4>}
          <Facts spec={spec} row={row} omit={undefined} />
        </details>
      )}
    </section>
  );
}

function factsOf(spec: TableSpec, row: Row): Field[] {
  return spec.columns.filter(
    ({ role, name }) =>
      role !== "id" &&
      role !== "position" &&
      role !== "shape" &&
      role !== "lock" &&
      cellOf(row, name) !== null,
  );
}

function Facts({ spec, row, omit }: { spec: TableSpec; row: Row; omit: Field | undefined }) {
  const units = useUnits();
  const fields = factsOf(spec, row).filter((field) => field !== omit);
  return (
    <dl class="facts">
      {fields.map((field) => {
        const cell = cellOf(row, field.name);
        const values =
          field.kind.type === "number" && field.unit.quantity !== "share" ? numbersIn(cell) : undefined;
        const isAmount = typeof cell === "number" && field.kind.type === "number" && !isCalendarYear(field);
        return (
          <div key={field.name} class={values ? "wide" : undefined}>
            <dt>
              {field.label} {values && <small>{units.name(field.unit)}</small>}
            </dt>
            <dd>
              {values && (
                <FittedChart
                  graphic={seriesPlot(
                    field.label,
                    "",
                    "Period",
                    [{ label: field.label, tone: "primary", values }],
                    displayFactor(field),
                    units,
                  )}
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
