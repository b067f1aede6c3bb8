// A browser worker's entry. It is bundled as a classic script, the only kind that starts from a file:// page.
import type { Request } from "../engine/protocol.ts";
import { serve } from "../engine/service.ts";

// A timer would idle for 4 ms after every slice.
const { port1, port2 } = new MessageChannel();

const handle = serve({
  send: (reply) => self.postMessage(reply),
  breathe: () =>
    new Promise((resolve) => {
      port1.onmessage = () => resolve();
      port2.postMessage(null);
    }),
});

self.onmessage = ({ data }: MessageEvent<Request>) => handle(data);
