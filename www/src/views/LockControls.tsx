import type { Field, TableSpec } from "../engine/core-types.ts";
import { marksIn } from "../store/decisions.ts";
import type { Selection } from "../store/document.ts";
import { setCell } from "../store/edits.ts";
import { linksColumn, lockFor, lockOf, pathOf, rowsOverLink } from "../store/locks.ts";
import { cellOf, columnFor, idOf, rowsOf } from "../store/rows.ts";
import { useStore } from "./hooks.ts";

const MAX_OVER_A_LINK = 12;

/** Locks a row in or out, or pins it to a path. While today's design is drawn, marks the row instead. */
export function LockControls({ spec, selection }: { spec: TableSpec; selection: Selection }) {
  const store = useStore();
  const row = rowsOf(store.tables.value, spec.name)[selection.row];
  const [lock, pin, marked] = [lockFor(row, spec), columnFor(spec, "pin"), store.marking.marked.value];
  const id = idOf(row);
  return (
    <>
      {lock && marked && (
        <div class="switch">
          <button
            type="button"
            aria-pressed={store.marking.isMarked(selection)}
            onClick={() => store.marking.toggle(selection)}
          >
            It is there today
          </button>
        </div>
      )}
      {lock && !marked && <LockSwitch field={lock} selection={selection} />}
      {pin && <PinSwitch spec={spec} field={pin} selection={selection} />}
      {spec.part === "links" && <OverLink id={id} />}
    </>
  );
}

function LockSwitch({ field, selection: { table, row } }: { field: Field; selection: Selection }) {
  const store = useStore();
  const lock = cellOf(rowsOf(store.tables.value, table)[row], field.name) || null;
  const options = field.kind.type === "choice" ? field.kind.options : [];
  return (
    <div class="switch" role="group" aria-label="Lock" title={field.help}>
      {[null, ...options].map((value) => (
        <button
          key={value}
          type="button"
          aria-pressed={lock === value}
          onClick={() => {
            if (lock !== value) store.edit(setCell(store.description.value, table, row, field, value));
          }}
        >
          {value === null ? "Free" : `Lock ${value}`}
        </button>
      ))}
    </div>
  );
}

function PinSwitch({ spec, field, selection }: { spec: TableSpec; field: Field; selection: Selection }) {
  const store = useStore();
  const [description, row] = [store.description.value, rowsOf(store.tables.value, spec.name)[selection.row]];
  const [isPinned, route] = [
    lockOf(row, spec) !== undefined,
    pathOf(row, spec, description, store.design.value?.tables),
  ];
  const pin = (path: string[] | null) =>
    store.edit(setCell(description, spec.name, selection.row, field, path));
  return (
    <div class="switch" role="group" aria-label="Path">
      <button type="button" aria-pressed={!isPinned} onClick={() => isPinned && pin(null)}>
        Free
      </button>
      <button
        type="button"
        aria-pressed={isPinned}
        disabled={route.length === 0}
        onClick={() => isPinned || pin(route)}
      >
        Pin this path
      </button>
      <button
        type="button"
        aria-pressed={store.viewState.tool.value?.kind === "path"}
        onClick={() => (store.viewState.tool.value = { kind: "path", of: selection, links: [] })}
      >
        Draw a path
      </button>
    </div>
  );
}

/** The rings or circuits that run over a link are reached from here, since a click on the map means the link. */
function OverLink({ id }: { id: string }) {
  const store = useStore();
  const [description, tables, result] = [
    store.description.value,
    store.tables.value,
    store.design.value?.tables,
  ];
  return description.tables
    .filter((spec) => (columnFor(spec, "lock") ?? columnFor(spec, "pin")) && linksColumn(spec, description))
    .map((spec) => {
      const rows = rowsOf(tables, spec.name);
      const built = new Set(result && marksIn(result, description)[spec.name]);
      const isBuilt = (row: number) => built.has(idOf(rows[row]));
      const over = rowsOverLink(id, spec, description, tables, result).sort(
        (a, b) => Number(isBuilt(b)) - Number(isBuilt(a)),
      );
      if (over.length === 0) return null;
      return (
        <div key={spec.name}>
          <h4>
            {spec.label} over it <small>{over.length}</small>
          </h4>
          <ul class="chips">
            {over.slice(0, MAX_OVER_A_LINK).map((row) => (
              <li key={row}>
                <button type="button" onClick={() => (store.selection.value = { table: spec.name, row })}>
                  {idOf(rows[row])} <small>{lockOf(rows[row], spec) ?? (isBuilt(row) && "built")}</small>
                </button>
              </li>
            ))}
            {over.length > MAX_OVER_A_LINK && <li class="hint">and {over.length - MAX_OVER_A_LINK} more</li>}
          </ul>
        </div>
      );
    });
}
