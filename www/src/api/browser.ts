import { browserPlatform, download } from "../platform/browser.ts";
import { createSolve } from "./solve.ts";

export { InputError } from "../engine/errors.ts";

// Bundlers only find these files if their URLs are spelled out like this.
export const solve = createSolve(
  browserPlatform(
    () => download(new URL("./engine.wasm", import.meta.url)),
    () => new Worker(new URL("./browser-worker.js", import.meta.url)),
  ),
);
