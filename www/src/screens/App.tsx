import { useEffect, useRef, useState } from "preact/hooks";
import { placeIn } from "../learn/pages.ts";
import type { Store } from "../store/store.ts";
import { DARK } from "../styles/palette.ts";
import { usePalette, useWorkbench } from "../views/hooks.ts";
import { ImportDialog } from "../views/import/ImportDialog.tsx";
import { NoticeBar } from "../views/NoticeBar.tsx";
import { saveProject } from "../views/Toolbar.tsx";
import type { Catalogue } from "./catalogue.ts";
import { DocsScreen } from "./DocsScreen.tsx";
import { StartScreen } from "./StartScreen.tsx";
import { WorkScreen } from "./WorkScreen.tsx";

/** Listens on its own element only, so that several can share a page. */
export function App({ catalogue }: { catalogue: Catalogue }) {
  const { store, isGuest } = useWorkbench();
  const screen = store.screen.value;
  const importing = store.intake.importer.step.value;
  const root = useRef<HTMLDivElement>(null);
  const hasAppeared = useRef(false);
  const [dropping, setDropping] = useState(false);

  // The button that led here is gone, and would take the keyboard's focus out of the workbench with it.
  useEffect(() => {
    const isOnlyAppearing = isGuest && !hasAppeared.current;
    hasAppeared.current = true;
    if (screen === "work" && !importing && !isOnlyAppearing) root.current?.focus({ preventScroll: true });
  }, [screen, importing === undefined]);

  return (
    <div
      ref={root}
      class={[
        "app",
        isGuest && "guest",
        usePalette() === DARK && "dark",
        store.viewState.projecting.value && "projecting",
      ]
        .filter(Boolean)
        .join(" ")}
      tabIndex={-1}
      onClick={(event) => followLink(store, event)}
      onKeyDown={(event) => {
        if (screen === "work" && runShortcut(store, event)) event.preventDefault();
      }}
      onDragOver={(event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        setDropping(true);
      }}
      onDrop={(event) => {
        const files = [...(event.dataTransfer?.files ?? [])];
        setDropping(false);
        if (files.length === 0) return;
        event.preventDefault();
        void (importing ? store.intake.addToImport(files) : store.intake.openFiles(files));
      }}
    >
      {screen === "start" && <StartScreen catalogue={catalogue} />}
      {screen === "work" && <WorkScreen />}
      {typeof screen === "object" && <DocsScreen place={screen.reading} contents={catalogue.contents} />}
      {importing && <ImportDialog step={importing} />}
      {store.intake.busy.value && <p class="notice busy">Reading…</p>}
      <NoticeBar />
      {dropping && (
        <div class="drop-target" onDragLeave={() => setDropping(false)}>
          Drop spreadsheets, a topology, a plan or a result
        </div>
      )}
    </div>
  );
}

/** A link into the docs stays in this workbench, unless it is meant for another tab. */
function followLink(store: Store, event: MouseEvent): void {
  const reading = placeIn((event.target as Element).closest("a")?.getAttribute("href") ?? "");
  if (reading === undefined || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  store.screen.value = { reading };
}

/** Returns whether the keys meant anything. */
function runShortcut(store: Store, { key, ctrlKey, metaKey, shiftKey }: KeyboardEvent): boolean {
  const { tool } = store.viewState;
  if (key === "Escape" && tool.value) tool.value = undefined;
  else if (key === "Escape") store.selection.value = undefined;
  if (!ctrlKey && !metaKey) return false;
  const letter = key.toLowerCase();
  if (letter === "z" && !shiftKey) store.undo();
  else if (letter === "z" || letter === "y") store.history.move(1);
  else if (letter === "s") saveProject(store);
  else if (letter !== "enter") return false;
  else if (store.solver.running) store.solver.stop();
  else void store.solve();
  return true;
}
