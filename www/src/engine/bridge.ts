// One worker, as an object with asynchronous methods.
import type { Problem, Sense } from "./core-types.ts";
import { InputError } from "./errors.ts";
import type { Platform, WorkerHandle } from "./platform.ts";
import type { Reply, Service, Source, Update } from "./protocol.ts";

type Answer<Name extends keyof Service> = Promise<Awaited<ReturnType<Service[Name]>>>;

interface Pending {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

export class Bridge {
  onUpdate: ((update: Update) => void) | undefined;
  onMail: ((mail: Uint8Array) => void) | undefined;

  private readonly worker: WorkerHandle;
  private readonly pending = new Map<number, Pending>();
  private nextId = 0;
  private failure: Error | undefined;
  private loaded: { source: Source; answer: Answer<"load"> } | undefined;

  constructor(platform: Platform) {
    this.worker = platform.spawn({
      onReply: (reply) => this.receive(reply),
      onFailure: (message) => this.close(crashMessage(message)),
    });
  }

  get alive(): boolean {
    return this.failure === undefined;
  }

  call<Name extends keyof Service>(name: Name, ...args: Parameters<Service[Name]>): Answer<Name> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      const id = this.nextId++;
      this.pending.set(id, { resolve, reject });
      this.worker.setBusy?.(true);
      this.worker.send({ id, name, args });
    });
  }

  /** Makes `source` the one that later calls concern. It is only sent if the worker holds another. */
  load(source: Source): Promise<{ sense: Sense; warnings: Problem[] }> {
    if (this.loaded?.source.text !== source.text || this.loaded.source.name !== source.name) {
      this.loaded = { source, answer: this.call("load", source) };
    }
    return this.loaded.answer;
  }

  /** Sends the load and the call together, so that no other load can come between them. */
  async callOn<Name extends keyof Service>(
    source: Source,
    name: Name,
    ...args: Parameters<Service[Name]>
  ): Answer<Name> {
    const [, answer] = await Promise.all([this.load(source), this.call(name, ...args)]);
    return answer;
  }

  /** Ends the worker. Whatever it still owed fails with this message. */
  close(message = "The worker was closed."): void {
    if (this.failure) return;
    const failure = (this.failure = new Error(message));
    this.worker.terminate();
    for (const call of this.pending.values()) call.reject(failure);
    this.pending.clear();
  }

  private receive(reply: Reply): void {
    if (this.failure) return;
    if (reply.type === "update") {
      this.onUpdate?.(reply.update);
    } else if (reply.type === "mail") {
      this.onMail?.(reply.mail);
    } else if (reply.type === "crashed") {
      this.close(crashMessage(reply.message));
    } else {
      const call = this.pending.get(reply.id);
      this.pending.delete(reply.id);
      this.worker.setBusy?.(this.pending.size > 0);
      if (reply.type === "done") call?.resolve(reply.value);
      else call?.reject(new InputError(reply.problems));
    }
  }
}

function crashMessage(cause: string): string {
  return `The solver's worker crashed, perhaps for lack of memory (${cause}).`;
}
