// The entry of embed.js.
import { runScript } from "../platform/scripts.ts";
import { defineElement, type Show } from "./element.ts";

/** The build fills it in: the path of runtime.ts, in the folder of this version's assets. */
declare const RUNTIME_PATH: string;

const script = document.currentScript as HTMLScriptElement;
defineElement(() => runScript<Show>(new URL(RUNTIME_PATH, script.src), script));
