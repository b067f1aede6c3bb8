import { type Signal, useSignal } from "@preact/signals";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { TableSpec } from "../../engine/core-types.ts";
import { decisionSpecs } from "../../store/decisions.ts";
import type { Tables } from "../../store/document.ts";
import { addRow, generateAgain, hasAdopted } from "../../store/edits.ts";
import { rowsOf } from "../../store/rows.ts";
import { formatNumber } from "../format.ts";
import { useStore } from "../hooks.ts";
import { Icon } from "../Icon.tsx";
import { revealTab } from "../reveal.ts";
import { deleteFromTable, editTable, type Tab, Table } from "./Table.tsx";

export function TablesPanel() {
  const store = useStore();
  const [description, present, outcome] = [
    store.description.value,
    store.scenario.value?.present,
    store.solution.value?.outcome,
  ];
  const chosen = store.viewState.table;
  const [filters, setFilters] = useState<Record<string, string>>({});
  const chosenRows = useSignal<number[]>([]);
  const panel = useRef<HTMLElement>(null);
  const focusGrid = () => panel.current?.querySelector<HTMLElement>("[role=grid]")?.focus();
  const tabsOf = (source: Tab["source"], specs: TableSpec[], tables: Tables | undefined) =>
    tables
      ? specs.map((spec): Tab => ({
          key: `${source} ${spec.name}`,
          source,
          spec,
          rows: rowsOf(tables, spec.name),
        }))
      : [];
  const presentSpecs = useMemo(
    () => decisionSpecs(description).map((spec) => ({ ...spec, label: `${spec.label} today` })),
    [description],
  );
  // A planner leaves out the tables of a form that the plan does not use.
  const resultSpecs = description.results.filter(({ name }) => outcome?.tables[name]);
  const tabs = [
    ...tabsOf("plan", description.tables, store.tables.value),
    ...tabsOf("result", resultSpecs, outcome?.objective == null ? undefined : outcome.tables),
    ...tabsOf("present", presentSpecs, present),
  ];
  const active = tabs.find(({ key }) => key === chosen.value) ?? tabs[0];

  useEffect(() => revealTab(panel.current?.querySelector("[role=tab][aria-selected=true]")), [active?.key]);

  // A row that is selected on the map or in a chart comes into sight, unless a design's table is in front.
  const selectedTable = store.selection.value?.table;
  useEffect(() => {
    if (selectedTable && active?.source === "plan") chosen.value = `plan ${selectedTable}`;
  }, [store.selection.value]);

  const revealed = store.revealed.value;
  useEffect(() => {
    const { table, row } = revealed?.problem.place ?? {};
    if (table) chosen.value = `plan ${table}`;
    if (table && row) store.selection.value = { table, row: row - 1 };
  }, [revealed]);

  return (
    <section ref={panel} class="tables" aria-label="Tables">
      {active ? (
        <>
          <div class="tabs-bar">
            <div class="tabs" role="tablist">
              {tabs.map(({ key, spec, rows, source }) => (
                <button
                  key={key}
                  type="button"
                  role="tab"
                  class={source}
                  title={spec.help}
                  aria-selected={key === active.key}
                  onClick={() => (chosen.value = key)}
                >
                  {spec.label} <small>{formatNumber(rows.length)}</small>
                  {source === "plan" &&
                    store.problems.value.some(({ place }) => place.table === spec.name) && (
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
            {active.source !== "result" && (
              <RowActions tab={active} chosenRows={chosenRows} onDone={focusGrid} />
            )}
          </div>
          <Table key={active.key} tab={active} filter={filters[active.key] ?? ""} chosenRows={chosenRows} />
        </>
      ) : (
        <p class="empty">Press Solve to see the variables and constraints.</p>
      )}
    </section>
  );
}

/** The keyboard goes on in the grid afterwards, not on the button. */
function RowActions({
  tab,
  chosenRows,
  onDone,
}: {
  tab: Tab;
  chosenRows: Signal<number[]>;
  onDone: () => void;
}) {
  const store = useStore();
  const [{ spec, rows, source }, chosen] = [tab, chosenRows.value];
  const deletion = chosen.length > 1 ? `Delete ${formatNumber(chosen.length)} rows` : "Delete row";
  return (
    <div class="row-actions">
      {source === "plan" && hasAdopted(store.plan.value, spec.name) && (
        <button
          type="button"
          class="quiet"
          title="Drops these candidates, their locks, and any that you added"
          onClick={() => store.edit(generateAgain(spec.name))}
        >
          Generate again
        </button>
      )}
      <button
        type="button"
        class="quiet"
        title="Add row"
        aria-label="Add row"
        onClick={() => {
          editTable(store, source, addRow(spec));
          if (source === "plan") store.selection.value = { table: spec.name, row: rows.length };
          onDone();
        }}
      >
        <Icon name="plus" /> <span>Add row</span>
      </button>
      <button
        type="button"
        class="quiet"
        title={deletion}
        aria-label={deletion}
        disabled={chosen.length === 0}
        onClick={() => {
          deleteFromTable(store, tab, chosen);
          onDone();
        }}
      >
        <Icon name="trash" /> <span>{deletion}</span>
      </button>
    </div>
  );
}
