// What the engine needs from wherever it runs.
import type { Reply, Request } from "./protocol.ts";

export type ModuleName = "engine" | "extras";
export const TOWNS_FILE = "towns.tsv.gz";
export type AssetName = `${ModuleName}.wasm` | typeof TOWNS_FILE;

export interface WorkerEvents {
  onReply(reply: Reply): void;
  onFailure(message: string): void;
}

export interface WorkerHandle {
  send(request: Request): void;
  terminate(): void;
  /** An idle worker must not keep Node alive. */
  setBusy?(busy: boolean): void;
}

export interface Platform {
  read(asset: AssetName): Promise<Uint8Array<ArrayBuffer>>;
  spawn(events: WorkerEvents): WorkerHandle;
}
