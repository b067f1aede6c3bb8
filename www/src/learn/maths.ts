// Formulas are typeset by the build. Their style and fonts are fetched when the first is shown.
import type { Assets } from "../platform/assets.ts";
import { fontPath, MATHS_FONTS, MATHS_STYLE_PATH } from "./pages.ts";

let loading: Promise<CSSStyleSheet> | undefined;

export async function styleMaths(root: ShadowRoot, assets: Assets): Promise<void> {
  loading ??= load(assets);
  loading.catch(() => (loading = undefined));
  const sheet = await loading;
  if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
}

/** A shadow root cannot declare fonts, so they go to the document. */
async function load(assets: Assets): Promise<CSSStyleSheet> {
  const addFont = async (name: string) => {
    const [family = "", face] = name.split("-");
    const bytes = await (await assets.fetch(fontPath(name))).arrayBuffer();
    document.fonts.add(
      new FontFace(`KaTeX_${family}`, bytes, { style: face === "Italic" ? "italic" : "normal" }),
    );
  };
  const [style] = await Promise.all([assets.fetch(MATHS_STYLE_PATH), ...MATHS_FONTS.map(addFont)]);
  return new CSSStyleSheet().replace(await style.text());
}
