import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { Selection } from "../../store/document.ts";
import type { Store } from "../../store/store.ts";
import { useStore } from "../hooks.ts";

interface RowLinkProps {
  find: (store: Store) => Selection | undefined;
  children: ComponentChildren;
}

/** A name that selects its row, if the open plan has that. */
export function RowLink({ find, children }: RowLinkProps) {
  const store = useStore();
  const row = useMemo(() => find(store), [find, store.tables.value]);
  if (!row) return <>{children}</>;
  const select = () => {
    store.viewState.table.value = `plan ${row.table}`;
    store.selection.value = row;
  };
  return (
    <button type="button" class="link row-link" onClick={select}>
      {children}
    </button>
  );
}
