import type { Filter, SheetPreview } from "../../engine/core-types.ts";
import type { ImportStep } from "../../store/importer.ts";
import { formatCount } from "../format.ts";
import { useStore } from "../hooks.ts";

/** The columns that sort a sheet's rows into kinds, with a tick for each kind that is read. */
export function Filters({ sheet, step }: { sheet: SheetPreview; step: ImportStep }) {
  if (sheet.table === null || sheet.filters.length === 0) return null;
  return (
    <div class="filters" role="group" aria-label="Filters">
      <span>Filter by</span>
      {sheet.filters.map((filter) => (
        <Kinds key={filter.heading} name={`${sheet.key}:${filter.heading}`} {...{ filter, step }} />
      ))}
    </div>
  );
}

function Kinds({ name, filter, step }: { name: string; filter: Filter; step: ImportStep }) {
  const { importer } = useStore().intake;
  // The ticks follow the user at once, while the files are read again.
  const skipped =
    step.options.skip?.[name] ?? filter.values.filter((kind) => kind.is_skipped).map(({ value }) => value);
  const kinds = filter.values.toSorted((a, b) => b.count - a.count || a.value.localeCompare(b.value));
  const leftOut = kinds.reduce((sum, { value, count }) => sum + (skipped.includes(value) ? count : 0), 0);
  const toggle = (value: string, isRead: boolean) =>
    importer.correct("skip", {
      [name]: isRead ? skipped.filter((other) => other !== value) : [...skipped, value],
    });
  return (
    <details open={name in (step.options.skip ?? {}) || leftOut > 0}>
      <summary>
        {filter.heading}
        {leftOut > 0 && <small>{formatCount(leftOut, "row")} left out</small>}
      </summary>
      <div role="group" aria-label={filter.heading}>
        {kinds.map(({ value, count }) => (
          <label key={value} title={formatCount(count, "row")}>
            <input
              type="checkbox"
              checked={!skipped.includes(value)}
              onChange={({ currentTarget }) => toggle(value, currentTarget.checked)}
            />
            {value || "(empty)"} <small>{count}</small>
          </label>
        ))}
      </div>
    </details>
  );
}
