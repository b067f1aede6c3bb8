// The page's own files: beside it on a host, inside it when it is one file, or on another origin.
import type { Platform } from "../engine/platform.ts";
import { browserPlatform, download } from "./browser.ts";
import { runScript } from "./scripts.ts";

export interface Assets {
  fetch(path: string): Promise<Response>;
  platform: Platform;
}

export const WORKER = "browser-worker.js";

/** Each asset has a twin, a script that hands it over packed: gzipped, and in base 64. */
export function twinOf(path: string): string {
  return `${path}.js`;
}

/** `script` lies in the folder of the assets, or else in the single file with them. */
export async function assetsOf(script: HTMLScriptElement): Promise<Assets> {
  if (!script.src) return packedAssets(readInline);
  const folder = new URL(".", script.src);
  const isAtHome = folder.protocol !== "file:" && folder.origin === self.origin;
  if (isAtHome) return assetsFrom((path) => readHosted(new URL(path, folder)), new URL(WORKER, folder));
  return packedAssets((path) => runScript<string>(new URL(twinOf(path), folder), script));
}

/** An update of the site takes this version's folder away. */
function readHosted(address: URL): Promise<Response> {
  return download(address, "If Trunkline has been updated meanwhile, reload the page.");
}

function readInline(path: string): Promise<string> {
  const packed = document.querySelector(`script[data-asset="${CSS.escape(path)}"]`)?.textContent;
  return packed
    ? Promise.resolve(packed)
    : Promise.reject(new Error(`This copy of Trunkline lacks ${path}.`));
}

/** Nothing is unpacked until it is asked for. A worker's file must be on the page's origin, so it starts from a blob. */
async function packedAssets(read: (path: string) => Promise<string>): Promise<Assets> {
  const unpack = async (path: string) => {
    const text = atob(await read(path));
    const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
  };
  const script = await (await unpack(WORKER)).text();
  return assetsFrom(unpack, URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
}

function assetsFrom(fetchAsset: Assets["fetch"], worker: URL | string): Assets {
  return {
    fetch: fetchAsset,
    platform: browserPlatform(fetchAsset, () => new Worker(worker)),
  };
}
