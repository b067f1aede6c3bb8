// The entry of embed.js.
import { runScript } from "../platform/scripts.ts";
import { pageFault } from "../platform/support.ts";
import { defineElement, defineRefusal, type Show } from "./element.ts";

/** The build fills these in: the path of runtime.ts in this version's assets, and of a script that names the newest. */
declare const RUNTIME_PATH: string;
declare const POINTER_PATH: string;

// A module is never the current script.
const script = (document.currentScript ??
  document.querySelector('script[src*="embed.js"]')) as HTMLScriptElement;
const run = <T>(path: string) => runScript<T>(new URL(path, script.src), script);

// This script may come from a cache, or have waited in an open page, while the site was updated.
const load = () =>
  run<Show>(RUNTIME_PATH).catch(async (error: unknown) => {
    const newest = await run<string>(`${POINTER_PATH}?${Date.now()}`).catch(() => RUNTIME_PATH);
    if (newest === RUNTIME_PATH) throw error;
    return run<Show>(newest);
  });

const fault = pageFault();
if (fault) defineRefusal(fault);
else defineElement(load);
