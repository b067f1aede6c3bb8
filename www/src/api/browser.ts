import { browserPlatform, download } from "../platform/browser.ts";
import { engineFault } from "../platform/support.ts";
import { createApi } from "./create.ts";

export { InputError } from "../engine/errors.ts";

// Bundlers only find these files if their URLs are spelled out like this.
const ASSETS = {
  "engine.wasm": new URL("./engine.wasm", import.meta.url),
  "extras.wasm": new URL("./extras.wasm", import.meta.url),
  "towns.tsv.gz": new URL("./towns.tsv.gz", import.meta.url),
};

export const {
  solve,
  check,
  importPlan,
  exportPlan,
  sweep,
  failures,
  why,
  lockCost,
  changes,
  compare,
  bill,
  businessCase,
  businessWorkbook,
  withValues,
} = createApi(
  browserPlatform(
    (name) => {
      const fault = engineFault();
      return fault ? Promise.reject(new Error(fault)) : download(ASSETS[name]);
    },
    () => new Worker(new URL("./browser-worker.js", import.meta.url)),
  ),
  // A server that renders the page may import this too.
  typeof navigator === "object" ? navigator.hardwareConcurrency || 1 : 1,
);
