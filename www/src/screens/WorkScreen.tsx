import { useRef, useState } from "preact/hooks";
import { TablesPanel } from "../views/grid/TablesPanel.tsx";
import { useStore } from "../views/hooks.ts";
import { MapView } from "../views/map/MapView.tsx";
import { ScenarioBar } from "../views/ScenarioBar.tsx";
import { SettingsPanel } from "../views/SettingsPanel.tsx";
import { SidePanel } from "../views/SidePanel.tsx";
import { Toolbar } from "../views/Toolbar.tsx";
import { TownQuestions } from "../views/TownQuestions.tsx";

/** The tables' share of the height, in percent. */
const TABLES_SHARE = { least: 6, usual: 30, most: 80, step: 4 };
const TABS_ALONE = "39px";

export function WorkScreen() {
  const document = useStore().document.value;
  return (
    <div class="work">
      <header>
        <Toolbar />
        {document?.kind === "plan" && <ScenarioBar />}
      </header>
      {/* A newly opened file starts with fresh views. */}
      <main key={document?.opening} class={document?.kind === "plan" ? "panes" : "panes bare"}>
        {document?.kind === "plan" && <SettingsPanel />}
        {document?.kind === "plan" ? <MapOverTables /> : <TablesPanel />}
        <SidePanel />
      </main>
      <TownQuestions />
    </div>
  );
}

function MapOverTables() {
  const pane = useRef<HTMLDivElement>(null);
  const store = useStore();
  const places = store.inspected.value?.places;
  const [chosenShare, setShare] = useState<number | undefined>(undefined);
  const hasMap = !places || Object.values(places.tables).some((rows) => rows.some(Boolean));
  const share =
    chosenShare ??
    (!hasMap
      ? TABLES_SHARE.most
      : store.viewState.projecting.value
        ? TABLES_SHARE.least
        : TABLES_SHARE.usual);
  const resize = (wanted: number) =>
    setShare(Math.max(TABLES_SHARE.least, Math.min(TABLES_SHARE.most, wanted)));
  return (
    <div
      ref={pane}
      class="centre"
      style={{ "--tables-share": share > TABLES_SHARE.least ? `${share}%` : TABS_ALONE }}
    >
      <MapView />
      <div
        class="divider"
        role="separator"
        aria-label="Height of the tables"
        aria-orientation="horizontal"
        aria-valuenow={Math.round(share)}
        tabIndex={0}
        onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
        onPointerMove={(event) => {
          const box = pane.current?.getBoundingClientRect();
          if (box && event.currentTarget.hasPointerCapture(event.pointerId))
            resize((100 * (box.bottom - event.clientY)) / box.height);
        }}
        onKeyDown={({ key }) => {
          if (key === "ArrowUp" || key === "ArrowDown")
            resize(share + (key === "ArrowUp" ? 1 : -1) * TABLES_SHARE.step);
        }}
      />
      <TablesPanel />
    </div>
  );
}
