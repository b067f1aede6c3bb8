// Workers that are kept warm between solves.
import { Bridge } from "./bridge.ts";
import { type ModuleName, type Platform, TOWNS_FILE } from "./platform.ts";
import { Queue } from "./queue.ts";

/** So many are kept warm, and the page sets no more to one task. Each holds a copy of the plan and a search of its own. */
export const MAX_WORKERS = 4;

export class Pool {
  /** Short tasks queue apart from searches, so that none waits for a long solve. */
  readonly searches: Queue;
  readonly tasks: Queue;

  private readonly platform: Platform;
  private readonly modules = new Map<ModuleName, Promise<WebAssembly.Module>>();
  private townList: Promise<Uint8Array> | undefined;
  private idle: Bridge[] = [];
  /** Busy or idle. */
  private all: Bridge[] = [];
  private isResting = false;
  /** Is awaited before any worker starts with the engine. */
  onEngine: ((engine: WebAssembly.Module) => Promise<void>) | undefined;

  /** Each queue has this many places. The page needs no limit, since each of its parts runs one thing at a time. */
  constructor(platform: Platform, places = Infinity) {
    this.platform = platform;
    this.searches = new Queue(places);
    this.tasks = new Queue(places);
  }

  /** Compiled once for all workers. A failed download is tried again on the next use. */
  module(name: ModuleName): Promise<WebAssembly.Module> {
    let module = this.modules.get(name);
    if (!module) {
      // Streaming would need the right MIME type, which not every static host sends.
      module = this.platform.read(`${name}.wasm`).then(async (bytes) => {
        const compiled = await WebAssembly.compile(bytes);
        if (name === "engine") await this.onEngine?.(compiled);
        return compiled;
      });
      module.catch(() => this.modules.delete(name));
      this.modules.set(name, module);
    }
    return module;
  }

  towns(): Promise<Uint8Array> {
    this.townList ??= this.platform.read(TOWNS_FILE);
    this.townList.catch(() => (this.townList = undefined));
    return this.townList;
  }

  async acquire(): Promise<Bridge> {
    if (this.isResting) throw new Error("The engine is at rest.");
    this.idle = this.idle.filter((bridge) => bridge.alive);
    return this.idle.pop() ?? this.startWorker();
  }

  /** Ends every worker, and starts none until it is woken. */
  rest(): void {
    this.isResting = true;
    for (const bridge of this.all) bridge.close();
    [this.all, this.idle] = [[], []];
  }

  wake(): void {
    this.isResting = false;
  }

  release(bridge: Bridge): void {
    bridge.onUpdate = bridge.onMail = undefined;
    const isWanted = this.idle.length < MAX_WORKERS || !this.searches.isEmpty || !this.tasks.isEmpty;
    if (bridge.alive && isWanted) this.idle.push(bridge);
    else bridge.close();
  }

  /** Lends a worker for one task, in its turn. */
  async use<T>(task: (bridge: Bridge) => Promise<T>): Promise<T> {
    const leave = await this.tasks.enter(1);
    return this.useAtOnce(task).finally(leave);
  }

  /** For a caller that has its place in a queue already. */
  async useAtOnce<T>(task: (bridge: Bridge) => Promise<T>): Promise<T> {
    const bridge = await this.acquire();
    try {
      return await task(bridge);
    } finally {
      this.release(bridge);
    }
  }

  /** Like `use`, with the second module loaded in that worker. The signal stops the task. */
  async useExtras<T>(task: (bridge: Bridge) => Promise<T>, signal?: AbortSignal): Promise<T> {
    const extras = await this.module("extras");
    return this.use(async (bridge) => {
      await bridge.call("bootExtras", extras);
      signal?.throwIfAborted();
      // The extras hear no message while they compute, so only the end of their worker stops them.
      const end = () => bridge.close();
      signal?.addEventListener("abort", end);
      return task(bridge).finally(() => signal?.removeEventListener("abort", end));
    });
  }

  private async startWorker(): Promise<Bridge> {
    const bridge = new Bridge(this.platform);
    this.all = [...this.all.filter(({ alive }) => alive), bridge];
    try {
      await bridge.call("boot", await this.module("engine"));
      return bridge;
    } catch (error) {
      bridge.close();
      throw error;
    }
  }
}
