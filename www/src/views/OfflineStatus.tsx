import { useWorkbench } from "./hooks.ts";

const WORDS = {
  downloading: "Downloading for use offline…",
  ready: "Ready for use offline",
  failed: "Not ready for use offline. Reload to try again.",
};

/** Nothing where the browser keeps no copy of the site. */
export function OfflineStatus() {
  const state = useWorkbench().offline?.value;
  return state ? <small class={`offline ${state}`}>{WORDS[state]}</small> : null;
}
