import { nextSort, type Sort } from "./arrange.ts";
import type { Column } from "./columns.ts";

interface GridHeaderProps {
  columns: Column[];
  sort: Sort | undefined;
  onSort: (sort: Sort | undefined) => void;
  onSelectAll: () => void;
}

export function GridHeader({ columns, sort, onSort, onSelectAll }: GridHeaderProps) {
  const direction = sort?.descending ? "descending" : "ascending";
  return (
    <div class="grid-header" role="row" aria-rowindex={1}>
      <div role="columnheader" aria-label="Row" title="Select all" onClick={onSelectAll} />
      {columns.map(({ field, unit, numeric }) => (
        <div
          key={field.name}
          role="columnheader"
          class={numeric ? "sortable numeric" : "sortable"}
          title={`${field.name}: ${field.help}`}
          aria-sort={sort?.field.name === field.name ? direction : "none"}
          onClick={() => onSort(nextSort(sort, field))}
        >
          <span>{field.label}</span>
          <small>{unit}</small>
        </div>
      ))}
    </div>
  );
}
