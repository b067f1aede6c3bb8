// The page's entry: the only code that knows that it owns the window.
import { Engine } from "./engine/engine.ts";
import { messageOf } from "./engine/errors.ts";
import { hostedAssets, inlineAssets } from "./platform/assets.ts";
import { type Catalogue, CATALOGUE_PATH } from "./screens/catalogue.ts";
import { mountWorkbench } from "./screens/mount.tsx";
import type { Store } from "./store/store.ts";

const hosts = [...document.querySelectorAll("[data-workbench]")];

async function start(scriptAddress: string): Promise<void> {
  const assets = scriptAddress ? hostedAssets(new URL(".", scriptAddress)) : await inlineAssets(document);
  const engine = new Engine(assets.platform);
  engine.warmUp();
  const catalogue = (await (await assets.fetch(CATALOGUE_PATH)).json()) as Catalogue;
  const stores = hosts.map((host) => mountWorkbench(host, engine, assets, catalogue));
  if (stores.length === 1 && stores[0]) followBackButton(stores[0]);
  addEventListener("beforeunload", (event) => {
    if (stores.some((store) => store.hasUnsavedChanges)) event.preventDefault();
  });
}

/** Back leads from a plan to the start page, not away from the site. */
function followBackButton({ screen, document }: Store): void {
  addEventListener(
    "popstate",
    ({ state }) => (screen.value = state === "work" && document.value ? "work" : "start"),
  );
  screen.subscribe((shown) => {
    if (shown === "work" && history.state !== "work") history.pushState("work", "");
  });
}

start((document.currentScript as HTMLScriptElement).src).catch((error: unknown) => {
  for (const host of hosts) host.textContent = `Trunkline could not start. ${messageOf(error)}`;
});
