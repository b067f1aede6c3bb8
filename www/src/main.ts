// The page's entry: the only code that knows that it owns the window.
import { effect, type Signal, signal } from "@preact/signals";
import { h } from "preact";
import { defineElement } from "./embed/element.ts";
import { showIn } from "./embed/show.tsx";
import { messageOf } from "./engine/errors.ts";
import { MAX_WORKERS } from "./engine/pool.ts";
import { fragmentOf, placeIn } from "./learn/pages.ts";
import { keepForOffline, type OfflineState } from "./platform/offline.ts";
import { pageFault } from "./platform/support.ts";
import { App } from "./screens/App.tsx";
import type { Catalogue } from "./screens/catalogue.ts";
import { mount } from "./screens/mount.tsx";
import { loadSurroundings } from "./screens/surroundings.ts";
import { Archive } from "./store/archive.ts";
import { DiskArchive } from "./store/disk-archive.ts";
import { BROWSER_STORAGE, Drafts } from "./store/drafts.ts";
import { fromFragment, isShareLink } from "./store/share.ts";
import { OWN_STEPS, Store } from "./store/store.ts";
import { TabArchive } from "./store/tab-archive.ts";
import { newSecret, TabStorage } from "./store/tab-storage.ts";

/** What each entry of the tab's history holds. No other page can read it. */
interface HistoryState {
  /** The key of the open project. */
  work?: string;
  /** The same, on the page of its steps. */
  stepsOf?: string;
  secret?: string | undefined;
}

const historyState = () => (history.state ?? {}) as HistoryState;
/** On a page from disk, it locks the tab's work. */
const secret = location.protocol === "file:" ? (historyState().secret ?? newSecret()) : undefined;

async function start(host: Element, script: HTMLScriptElement): Promise<void> {
  const surroundings = await loadSurroundings(script, pageAddress());
  const { engine, catalogue } = surroundings;
  const tab = secret ? new TabStorage(secret) : undefined;
  const archive = tab ? new DiskArchive(new TabArchive(tab)) : new Archive();
  const [drafts, offline] = [new Drafts(tab ?? BROWSER_STORAGE), signal<OfflineState | undefined>(undefined)];
  const store = new Store(engine, catalogue.descriptions, archive);
  // Half the cores are left to the page, and many are only the second thread of another.
  store.solver.workers = Math.min(MAX_WORKERS, Math.floor(navigator.hardwareConcurrency / 2) || 1);
  defineElement(() => Promise.resolve(showIn(surroundings, (plan) => store.openPlan(plan, "copy"))));
  mount(
    host.attachShadow({ mode: "open" }),
    { ...surroundings, store, drafts, offline, isGuest: false },
    h(App, { catalogue }),
  );
  guardWork(store);
  effect(
    () => void (document.title = [subjectOf(store, catalogue), "Trunkline"].filter(Boolean).join(" · ")),
  );
  await followHistory(store);
  const version = script.src.split("/").at(-2);
  if (version)
    keepForOffline(version, {
      onState: (state) => tellOffline(store, offline, state),
      onUpdate: () => offerUpdate(store),
    });
}

function subjectOf({ screen: { value: screen }, plan }: Store, { contents }: Catalogue): string | undefined {
  if (typeof screen === "string") return screen === "work" ? plan.value?.title : undefined;
  return [...contents.lessons, ...contents.manual].find(({ page }) => page === screen.reading.split(":")[0])
    ?.title;
}

function guardWork({ autosave, solver }: Store): void {
  addEventListener("beforeunload", (event) => {
    if (autosave.hasUnsavedChanges || solver.running) event.preventDefault();
    void autosave.flush();
  });
  // A hidden tab may be ended without another word.
  document.addEventListener("visibilitychange", () => void autosave.flush());
  // Another tab may have removed this one's project meanwhile.
  addEventListener("focus", () => void autosave.lookForRemovals());
}

/** The end of the first download is news on any screen. */
function tellOffline(store: Store, offline: Signal<OfflineState | undefined>, state: OfflineState): void {
  if (state === "ready" && offline.value === "downloading")
    store.standingNotice.value ??= { tone: "info", passing: true, text: "Trunkline now works offline too." };
  offline.value = state;
}

/** The page never reloads by itself, since someone may be presenting with it. */
function offerUpdate(store: Store): void {
  const reload = async () => {
    await store.solver.settle();
    await store.autosave.flush();
    location.reload();
  };
  const text = "A new version of Trunkline is ready. This one works on until you reload.";
  store.standingNotice.value = { tone: "info", text, action: { label: "Reload", act: () => void reload() } };
}

function pageAddress(): string {
  return location.href.replace(/#.*/s, "");
}

/** The tab's history holds the key of its work, so a reload brings that back, and Back leads to the start page. */
async function followHistory(store: Store): Promise<void> {
  const { screen, autosave, intake } = store;
  const keyInHistory = () => historyState().work;
  const follow = async () => {
    if (secret) history.replaceState({ ...historyState(), secret }, "");
    const [fragment, key] = [location.hash, keyInHistory()];
    const reading = placeIn(fragment);
    if (reading !== undefined) {
      screen.value = { reading };
      const { stepsOf } = historyState();
      if (stepsOf && !store.document.value) await autosave.resume(stepsOf);
    } else if (isShareLink(fragment)) {
      // Or a reload would open the link again, in place of what has been made of it.
      history.replaceState({ secret }, "", pageAddress());
      await intake.openStored("The link could not be opened.", async () => ({
        text: await fromFragment(fragment),
      }));
    } else if (key !== undefined && store.document.value) screen.value = "work";
    else if (key) await autosave.resume(key);
    else screen.value = "start";
  };
  const arriving = follow();
  effect(() => {
    const [shown, state] = [screen.value, { work: autosave.key.value ?? "", secret }];
    if (typeof shown === "object") {
      if (placeIn(location.hash) !== shown.reading)
        history.pushState({ secret }, "", fragmentOf(shown.reading));
      if (shown.reading === OWN_STEPS && state.work)
        history.replaceState({ stepsOf: state.work, secret }, "");
    } else if (shown === "work" && keyInHistory() === undefined) history.pushState(state, "", pageAddress());
    else if (shown === "work") history.replaceState(state, "");
    else if (placeIn(location.hash) !== undefined) history.pushState({ secret }, "", pageAddress());
    else if (store.document.peek() && keyInHistory() !== undefined) history.replaceState({ secret }, "");
  });
  addEventListener("popstate", () => void follow());
  await arriving;
}

const host = document.getElementById("workbench") ?? document.body;
// A browser that is too old has been told so already.
if (!pageFault())
  start(host, document.currentScript as HTMLScriptElement).catch((error: unknown) => {
    host.textContent = `Trunkline could not start. ${messageOf(error)}`;
  });
