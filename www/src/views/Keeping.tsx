// Where the open project is kept, and on a page from disk, the choice of that.
import { DiskArchive } from "../store/disk-archive.ts";
import type { Store } from "../store/store.ts";
import { useStore, useWorkbench } from "./hooks.ts";

const EXPOSED = "any other page that you open from this computer's files can read";

export function KeptStatus() {
  const { store, isGuest } = useWorkbench();
  const { state, archive } = store.autosave;
  if (isGuest || state.value !== "saved")
    return <small class="kept">{state.value === "saving" && "Saving…"}</small>;
  if (store.autosave.isRemoved.value) return <small class="kept">Not saved</small>;
  if (!(archive instanceof DiskArchive)) return <small class="kept">Saved in this browser</small>;
  return (
    <small class="kept">
      <button type="button" class="link" onClick={() => offerChoice(store, archive)}>
        {archive.isTabOnly.value ? "Kept in this tab only" : "Saved in this browser"}
      </button>
    </small>
  );
}

export function RemovalWarning() {
  const { autosave } = useStore();
  if (!autosave.isRemoved.value) return null;
  return (
    <p class="banner storage" role="alert">
      This project was removed from the browser, and is gone after a reload unless you edit it.{" "}
      <button type="button" class="link" onClick={() => autosave.keepAgain()}>
        Keep it again
      </button>
    </p>
  );
}

function offerChoice(store: Store, archive: DiskArchive): void {
  const isTabOnly = archive.isTabOnly.value;
  const choose = async () => {
    await store.autosave.flush();
    await archive.choose(!isTabOnly);
  };
  store.notice.value = {
    tone: "info",
    text: isTabOnly
      ? `Your work goes when this tab closes, so save it to a file. The browser could keep it instead, but ${EXPOSED} it there.`
      : `The browser keeps your work, where ${EXPOSED} it. What is there stays until you remove it on the start page.`,
    action: {
      label: isTabOnly ? "Keep it in the browser anyway" : "Keep new work in the tab only",
      act: () => void store.attempt("The browser's storage could not be used.", choose),
    },
  };
}
