import type { TableSpec } from "../../engine/core-types.ts";
import type { RowNames } from "../../engine/studies.ts";
import type { Selection } from "../../store/document.ts";
import { lockFor } from "../../store/locks.ts";
import { idOf, rowsOf } from "../../store/rows.ts";
import type { Subject } from "../../views/map/overlay.ts";

interface ChoicesProps {
  spec: TableSpec;
  bare: Subject;
  marked: RowNames;
  optimal: RowNames | undefined;
  isFirst: boolean;
  onToggle: (row: Selection) => void;
  onPoint: (rows: Selection[]) => void;
}

/** The same choices as on the map, for the keyboard and for rows that the map does not draw. */
export function Choices({ spec, bare, marked, optimal, isFirst, onToggle, onPoint }: ChoicesProps) {
  const table = spec.name;
  const isLeftOpen = !marked[table]?.length && (!isFirst || Object.values(marked).some((ids) => ids?.length));
  return (
    <fieldset class="choices">
      <legend>
        {spec.label}{" "}
        <small>{optimal ? "★ is in the optimum" : isLeftOpen && "the solver chooses until you do"}</small>
      </legend>
      {rowsOf(bare.tables, table).map(
        (cells, row) =>
          lockFor(cells, spec) && (
            <button
              key={row}
              type="button"
              aria-pressed={marked[table]?.includes(idOf(cells)) ?? false}
              onClick={() => onToggle({ table, row })}
              onPointerEnter={() => onPoint([{ table, row }])}
              onPointerLeave={() => onPoint([])}
              onFocus={() => onPoint([{ table, row }])}
              onBlur={() => onPoint([])}
            >
              {idOf(cells)}
              {optimal?.[table]?.includes(idOf(cells)) && " ★"}
            </button>
          ),
      )}
    </fieldset>
  );
}
