// The page's own files: beside it on a host, or inside it when it is one file.
import type { Platform } from "../engine/platform.ts";
import { browserPlatform, download } from "./browser.ts";

export interface Assets {
  fetch(path: string): Promise<Response>;
  platform: Platform;
}

const WORKER = "browser-worker.js";

export function hostedAssets(folder: URL): Assets {
  return assetsFrom((path) => download(new URL(path, folder)), new URL(WORKER, folder));
}

/** Each asset is a script element that holds it gzipped, in base64. Nothing is unpacked until it is asked for. */
export async function inlineAssets(page: ParentNode): Promise<Assets> {
  const fetchInline = (path: string): Promise<Response> => {
    const packed = page.querySelector(`script[data-asset="${CSS.escape(path)}"]`)?.textContent;
    if (!packed) return Promise.reject(new Error(`This copy of Trunkline lacks ${path}.`));
    const text = atob(packed);
    const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
    return Promise.resolve(
      new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))),
    );
  };
  const script = await (await fetchInline(WORKER)).text();
  return assetsFrom(fetchInline, URL.createObjectURL(new Blob([script], { type: "text/javascript" })));
}

function assetsFrom(fetchAsset: Assets["fetch"], worker: URL | string): Assets {
  return {
    fetch: fetchAsset,
    platform: browserPlatform(fetchAsset, () => new Worker(worker)),
  };
}
