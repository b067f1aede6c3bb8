import { render } from "preact";
import type { Engine } from "../engine/engine.ts";
import type { Assets } from "../platform/assets.ts";
import { Store } from "../store/store.ts";
import styles from "../../../build/styles.css";
import { customProperties, DARK, FONT, LIGHT } from "../styles/palette.ts";
import { DARK_SCHEME, WorkbenchContext } from "../views/hooks.ts";
import { App } from "./App.tsx";
import type { Catalogue } from "./catalogue.ts";

const THEME = `.app{--font:${FONT};${customProperties(LIGHT)}}@media ${DARK_SCHEME}{.app{${customProperties(DARK)}}}`;

/** Puts a workbench in a shadow root of `host`. Workbenches may share an engine, and share nothing else. */
export function mountWorkbench(host: Element, engine: Engine, assets: Assets, catalogue: Catalogue): Store {
  const root = host.attachShadow({ mode: "open" });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(THEME + styles);
  root.adoptedStyleSheets = [sheet];
  const store = new Store(engine, catalogue.descriptions);
  render(
    <WorkbenchContext.Provider value={{ store, assets }}>
      <App examples={catalogue.examples} />
    </WorkbenchContext.Provider>,
    root,
  );
  return store;
}
