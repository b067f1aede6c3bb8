// The page's entry: the only code that knows that it owns the window.
import { effect } from "@preact/signals";
import { Engine } from "./engine/engine.ts";
import { messageOf } from "./engine/errors.ts";
import { fragmentOf, placeIn } from "./learn/pages.ts";
import { hostedAssets, inlineAssets } from "./platform/assets.ts";
import { type Catalogue, CATALOGUE_PATH } from "./screens/catalogue.ts";
import { mountWorkbench } from "./screens/mount.tsx";
import { Archive } from "./store/archive.ts";
import { fromFragment, isShareLink } from "./store/share.ts";
import type { Store } from "./store/store.ts";

const hosts = [...document.querySelectorAll("[data-workbench]")];

async function start(scriptAddress: string): Promise<void> {
  const assets = scriptAddress ? hostedAssets(new URL(".", scriptAddress)) : await inlineAssets(document);
  const engine = new Engine(assets.platform);
  engine.warmUp();
  const catalogue = (await (await assets.fetch(CATALOGUE_PATH)).json()) as Catalogue;
  const surroundings = { engine, assets, catalogue, archive: new Archive(), address: pageAddress() };
  const stores = hosts.map((host) => mountWorkbench(host, surroundings));
  if (stores.length === 1 && stores[0]) void followHistory(stores[0]);
  addEventListener("beforeunload", (event) => {
    if (stores.some(({ autosave }) => autosave.hasUnsavedChanges)) event.preventDefault();
    for (const { autosave } of stores) void autosave.flush();
  });
  // A hidden tab may be ended without another word.
  document.addEventListener("visibilitychange", () =>
    stores.forEach(({ autosave }) => void autosave.flush()),
  );
}

function pageAddress(): string {
  return location.href.replace(/#.*/s, "");
}

/** The tab's history holds the key of its work, so a reload brings that back, and Back leads to the start page. */
async function followHistory(store: Store): Promise<void> {
  const { screen, autosave, intake } = store;
  const keyInHistory = () => (history.state as { work?: string } | null)?.work;
  const follow = async () => {
    const [fragment, key] = [location.hash, keyInHistory()];
    const reading = placeIn(fragment);
    if (reading !== undefined) screen.value = { reading };
    else if (isShareLink(fragment)) {
      // Or a reload would open the link again, in place of what has been made of it.
      history.replaceState(null, "", pageAddress());
      await intake.openStored("The link could not be opened.", async () => ({
        text: await fromFragment(fragment),
      }));
    } else if (key !== undefined && store.document.value) screen.value = "work";
    else if (key) await autosave.resume(key);
    else screen.value = "start";
  };
  const arriving = follow();
  effect(() => {
    const [shown, state] = [screen.value, { work: autosave.key.value ?? "" }];
    if (typeof shown === "object") {
      if (placeIn(location.hash) !== shown.reading) history.pushState(null, "", fragmentOf(shown.reading));
    } else if (shown === "work" && keyInHistory() === undefined) history.pushState(state, "", pageAddress());
    else if (shown === "work") history.replaceState(state, "");
    else if (placeIn(location.hash) !== undefined) history.pushState(null, "", pageAddress());
    else if (store.document.peek() && keyInHistory() !== undefined) history.replaceState(null, "");
  });
  addEventListener("popstate", () => void follow());
  await arriving;
}

start((document.currentScript as HTMLScriptElement).src).catch((error: unknown) => {
  for (const host of hosts) host.textContent = `Trunkline could not start. ${messageOf(error)}`;
});
