// What embed.js fetches when a planner comes into sight.
import { handOver } from "../platform/scripts.ts";
import { loadSurroundings } from "../screens/surroundings.ts";
import { showIn } from "./show.tsx";

const script = document.currentScript as HTMLScriptElement;
// Named, since a site on disk has no page for a folder.
const address = new URL("../index.html", script.src).href;
handOver(loadSurroundings(script, address).then((surroundings) => showIn(surroundings)));
