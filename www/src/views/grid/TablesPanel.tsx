import { useEffect, useRef, useState } from "preact/hooks";
import type { TableSpec } from "../../engine/core-types.ts";
import { addRow, deleteRow } from "../../store/edits.ts";
import { rowsOf } from "../../store/rows.ts";
import { formatNumber } from "../format.ts";
import { useStore } from "../hooks.ts";
import { Icon } from "../Icon.tsx";
import { type Tab, Table } from "./Table.tsx";

const planKey = (table: string) => `plan ${table}`;

export function TablesPanel() {
  const store = useStore();
  const [description, plan, outcome] = [
    store.description.value,
    store.plan.value,
    store.solution.value?.outcome,
  ];
  const [chosen, setChosen] = useState<string | undefined>(undefined);
  const [filters, setFilters] = useState<Record<string, string>>({});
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
            <input
              type="search"
              class="filter"
              placeholder="Filter"
              aria-label="Filter rows"
              value={filters[active.key] ?? ""}
              onInput={({ currentTarget }) => {
                // A selected row is always shown, which would look like a match.
                store.selection.value = undefined;
                setFilters({ ...filters, [active.key]: currentTarget.value });
              }}
            />
            {!active.isResult && (
              <RowActions spec={active.spec} count={active.rows.length} onDone={focusGrid} />
            )}
          </div>
          <Table key={active.key} tab={active} filter={filters[active.key] ?? ""} />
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
