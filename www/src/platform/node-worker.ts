// A Node worker's entry.
import { setImmediate } from "node:timers/promises";
import { parentPort } from "node:worker_threads";
import { serve } from "../engine/service.ts";

parentPort?.on(
  "message",
  serve({ send: (reply) => parentPort?.postMessage(reply), breathe: () => setImmediate() }),
);
