import type { AssetName, Platform } from "../engine/platform.ts";
import type { Reply } from "../engine/protocol.ts";

export function browserPlatform(
  fetchAsset: (name: AssetName) => Promise<Response>,
  startWorker: () => Worker,
): Platform {
  return {
    read: async (name) => new Uint8Array(await (await fetchAsset(name)).arrayBuffer()),
    spawn(events) {
      const worker = startWorker();
      worker.onmessage = ({ data }: MessageEvent<Reply>) => events.onReply(data);
      worker.onerror = (event) => {
        event.preventDefault();
        events.onFailure(event.message || "its script did not load");
      };
      worker.onmessageerror = () => events.onFailure("a message was lost");
      return {
        send: (request) => worker.postMessage(request),
        terminate: () => worker.terminate(),
      };
    },
  };
}

/** Like `fetch`, but any failure is an error that names the file. */
export async function download(url: URL, ifMissing = ""): Promise<Response> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response;
  const isForeign = url.origin !== self.origin;
  const cause = response
    ? `status ${response.status}`
    : `no connection${isForeign ? ", or no leave to read it from this page" : ""}`;
  throw new Error(
    `Could not load ${url.pathname.split("/").at(-1) ?? url.href} (${cause}). ${response?.status === 404 ? ifMissing : ""}`.trim(),
  );
}
