import { type ComponentChild, render } from "preact";
import styles from "../../../build/styles.css";
import { customProperties, DARK, FONT, LIGHT } from "../styles/palette.ts";
import { type Workbench, WorkbenchContext } from "../views/hooks.ts";

const THEME = `.app{--font:${FONT};${customProperties(LIGHT)}}.app.dark{${customProperties(DARK)}}`;

let sheet: CSSStyleSheet | undefined;

/** Shows a screen in a shadow root. It returns what takes it away again. */
export function mount(root: ShadowRoot, workbench: Workbench, screen: ComponentChild): () => void {
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(THEME + styles);
  const before = [...root.adoptedStyleSheets];
  root.adoptedStyleSheets = [...before, sheet];
  render(<WorkbenchContext.Provider value={workbench}>{screen}</WorkbenchContext.Provider>, root);
  return () => {
    render(null, root);
    root.adoptedStyleSheets = before;
  };
}
