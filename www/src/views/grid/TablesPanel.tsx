import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Cell, Field, TableSpec } from "../../engine/core-types.ts";
import type { Row, Selection } from "../../store/document.ts";
import { addRow, deleteRow, setCell } from "../../store/edits.ts";
import { referencedTable, rowsOf, subjectColumn, subjectOf } from "../../store/rows.ts";
import { formatNumber } from "../format.ts";
import { useStore, useUnits } from "../hooks.ts";
import { Icon } from "../Icon.tsx";
import { columnsOf } from "./columns.ts";
import { type Cursor, Grid } from "./Grid.tsx";

interface Tab {
  key: string;
  spec: TableSpec;
  rows: Row[];
  isResult: boolean;
}

const planKey = (table: string) => `plan ${table}`;

export function TablesPanel() {
  const store = useStore();
  const [description, plan, outcome] = [
    store.description.value,
    store.plan.value,
    store.solution.value?.outcome,
  ];
  const [chosen, setChosen] = useState<string | undefined>(undefined);
  const panel = useRef<HTMLElement>(null);
  const focusGrid = () => panel.current?.querySelector<HTMLElement>("[role=grid]")?.focus();
  const tabs: Tab[] = [
    ...description.tables.map((spec) => ({
      key: planKey(spec.name),
      spec,
      rows: rowsOf(plan?.tables, spec.name),
      isResult: false,
    })),
    ...(outcome?.objective == null ? [] : description.results).map((spec) => ({
      key: `result ${spec.name}`,
      spec,
      rows: rowsOf(outcome?.tables, spec.name),
      isResult: true,
    })),
  ];
  const active = tabs.find(({ key }) => key === chosen) ?? tabs[0];

  const revealed = store.revealed.value;
  useEffect(() => {
    const { table, row } = revealed?.problem.place ?? {};
    if (table) setChosen(planKey(table));
    if (table && row) store.selection.value = { table, row: row - 1 };
  }, [revealed]);

  return (
    <section ref={panel} class="tables" aria-label="Tables">
      {active ? (
        <>
          <div class="tabs-bar">
            <div class="tabs" role="tablist">
              {tabs.map(({ key, spec, rows, isResult }) => (
                <button
                  key={key}
                  type="button"
                  role="tab"
                  class={isResult ? "result" : undefined}
                  title={spec.help}
                  aria-selected={key === active.key}
                  onClick={() => setChosen(key)}
                >
                  {spec.label} <small>{formatNumber(rows.length)}</small>
                  {!isResult && store.problems.value.some(({ place }) => place.table === spec.name) && (
                    <i class="fault" title="Has problems" />
                  )}
                </button>
              ))}
            </div>
            {!active.isResult && (
              <RowActions spec={active.spec} count={active.rows.length} onDone={focusGrid} />
            )}
          </div>
          <Table key={active.key} tab={active} />
        </>
      ) : (
        <p class="empty">Press Solve to see the variables and constraints.</p>
      )}
    </section>
  );
}

/** The keyboard goes on in the grid afterwards, not on the button. */
function RowActions({ spec, count, onDone }: { spec: TableSpec; count: number; onDone: () => void }) {
  const store = useStore();
  const selection = store.selection.value;
  const selected = selection?.table === spec.name ? selection.row : undefined;
  return (
    <div class="row-actions">
      <button
        type="button"
        class="quiet"
        onClick={() => {
          store.edit(addRow(spec));
          store.selection.value = { table: spec.name, row: count };
          onDone();
        }}
      >
        <Icon name="plus" /> <span>Add row</span>
      </button>
      <button
        type="button"
        class="quiet"
        disabled={selected === undefined}
        onClick={() => {
          if (selected !== undefined) store.edit(deleteRow(store.description.value, spec.name, selected));
          onDone();
        }}
      >
        <Icon name="trash" /> <span>Delete row</span>
      </button>
    </div>
  );
}

/** Ties a grid's cursor to the selection that all views share. */
function Table({ tab: { spec, rows, isResult } }: { tab: Tab }) {
  const [store, units] = [useStore(), useUnits()];
  const [plan, selection, revealed] = [store.plan.value, store.selection.value, store.revealed.value];
  const [cursor, setCursor] = useState<Cursor | undefined>(undefined);
  const columns = useMemo(
    () => columnsOf(spec, rows, units, !isResult, Object.values(plan?.tables ?? {})),
    [spec, rows, units],
  );

  const subjectAt = (row: number): Selection | undefined =>
    isResult ? plan && subjectOf(rows[row], spec, plan) : { table: spec.name, row };
  const isSelected = (row: number) => {
    const subject = selection && subjectAt(row);
    return subject !== undefined && subject.table === selection?.table && subject.row === selection.row;
  };

  useLayoutEffect(() => {
    if (cursor && cursor.row < rows.length && (isSelected(cursor.row) || !subjectAt(cursor.row))) return;
    const subject = subjectColumn(spec);
    const concerned = selection?.table === (isResult ? subject && referencedTable(subject) : spec.name);
    const row = concerned ? rows.findIndex((_, index) => isSelected(index)) : -1;
    setCursor(row < 0 ? undefined : { row, column: 0 });
  }, [selection, rows.length]);

  useEffect(() => {
    const { table, row, column } = revealed?.problem.place ?? {};
    const index = columns.findIndex(({ field }) => field.name === column);
    if (!isResult && table === spec.name && row && selection?.row === row - 1)
      setCursor({ row: row - 1, column: Math.max(0, index) });
  }, [revealed, selection === undefined]);

  const problems = isResult ? [] : store.problems.value.filter(({ place }) => place.table === spec.name);
  const edit = (row: number, field: Field, cell: Cell) =>
    store.edit(setCell(store.description.value, spec.name, row, field, cell));
  const paste = (text: string) => {
    const names = columns.slice(cursor?.column ?? 0).map(({ field }) => field.name);
    void store.intake.paste({ table: spec.name, row: cursor?.row ?? rows.length, columns: names, text });
  };
  const blamed = isResult ? [] : (store.currentOutcome.value?.at_fault ?? []);
  const blameAt = (row: number, column: string) =>
    blamed.some(
      (place) =>
        place.table === spec.name &&
        place.row === row + 1 &&
        column === (place.column ?? columns[0]?.field.name),
    )
      ? "This is part of why the plan is infeasible."
      : undefined;
  return (
    <div
      class={isResult && store.isStale.value ? "table stale" : "table"}
      role="tabpanel"
      aria-label={spec.label}
    >
      <Grid
        label={spec.label}
        columns={columns}
        rows={rows}
        cursor={cursor}
        onCursor={(next) => {
          setCursor(next);
          if (!isSelected(next.row)) store.selection.value = subjectAt(next.row);
        }}
        isSelected={isSelected}
        problemAt={(row, column) =>
          problems.find(({ place }) => place.row === row + 1 && place.column === column)?.message ??
          blameAt(row, column)
        }
        onEdit={isResult ? undefined : edit}
        onPaste={isResult ? undefined : paste}
      />
      {rows.length === 0 && (
        <p class="empty">
          No rows. {spec.help} {!isResult && "Click here and paste cells from a spreadsheet."}
        </p>
      )}
    </div>
  );
}
