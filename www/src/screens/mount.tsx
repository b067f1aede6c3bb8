import { render } from "preact";
import type { Engine } from "../engine/engine.ts";
import type { Assets } from "../platform/assets.ts";
import type { Archive } from "../store/archive.ts";
import { Store } from "../store/store.ts";
import styles from "../../../build/styles.css";
import { customProperties, DARK, FONT, LIGHT } from "../styles/palette.ts";
import { WorkbenchContext } from "../views/hooks.ts";
import { Basemap } from "../views/map/basemap.ts";
import type { PackedTile } from "../views/map/tiles.ts";
import { App } from "./App.tsx";
import type { Catalogue } from "./catalogue.ts";

const THEME = `.app{--font:${FONT};${customProperties(LIGHT)}}.app.dark{${customProperties(DARK)}}`;

/** What the page that owns the window lends to its workbenches. */
export interface Surroundings {
  engine: Engine;
  assets: Assets;
  catalogue: Catalogue;
  archive: Archive;
  address: string;
}

/** Puts a workbench in a shadow root of `host`. Workbenches may share an engine, and share nothing else. */
export function mountWorkbench(
  host: Element,
  { engine, assets, catalogue, archive, address }: Surroundings,
): Store {
  const root = host.attachShadow({ mode: "open" });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(THEME + styles);
  root.adoptedStyleSheets = [sheet];
  const store = new Store(engine, catalogue.descriptions, archive);
  const basemap = new Basemap(async (path) => (await (await assets.fetch(path)).json()) as PackedTile);
  render(
    <WorkbenchContext.Provider value={{ store, engine, assets, basemap, address }}>
      <App catalogue={catalogue} />
    </WorkbenchContext.Provider>,
    root,
  );
  return store;
}
