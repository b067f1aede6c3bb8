import { readFile } from "node:fs/promises";
import { Worker } from "node:worker_threads";
import { messageOf } from "../engine/errors.ts";
import type { Platform } from "../engine/platform.ts";
import type { Reply } from "../engine/protocol.ts";

/** `folder` holds the modules, the list of towns and the worker's script. */
export function nodePlatform(folder: URL): Platform {
  return {
    read: async (name) => new Uint8Array(await readFile(new URL(name, folder))),
    spawn(events) {
      // The parent's flags, such as --input-type, can stop a worker from starting.
      const worker = new Worker(new URL("node-worker.js", folder), { execArgv: [] });
      worker.on("message", (reply: Reply) => events.onReply(reply));
      worker.on("error", (error) => events.onFailure(messageOf(error)));
      worker.on("exit", (code) => {
        events.onFailure(`exit code ${code}`);
      });
      return {
        send: (request) => worker.postMessage(request),
        terminate: () => void worker.terminate(),
        setBusy: (busy) => {
          if (busy) worker.ref();
          else worker.unref();
        },
      };
    },
  };
}
