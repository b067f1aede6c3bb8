// One solve, across its workers. The best design is kept here, so that it outlives any of them.
import type { Bridge } from "./bridge.ts";
import type { Outcome, Progress, Sense, Snapshot } from "./core-types.ts";
import { InputError, messageOf } from "./errors.ts";
import type { Pool } from "./pool.ts";
import {
  type CoreOptions,
  emptySnapshot,
  type Json,
  type PackedDesign,
  type Recording,
  type Source,
  type Update,
} from "./protocol.ts";
import type { Leave } from "./queue.ts";

/** A worker that has not answered a stop by then is ended. */
const STOP_GRACE_MILLISECONDS = 400;
/** A browser kills a worker without a word, so silence is the only sign. */
const SILENT_SECONDS_UNTIL_DEAD = 20;

export interface SolveRequest {
  source: Source;
  options: CoreOptions;
  /** The tables of a result. */
  start?: Json | undefined;
  /** Records up to this many steps. For a solve on one worker. */
  mostSteps?: number;
  onProgress?: ((progress: Progress) => void) | undefined;
  onDesign?: ((design: PackedDesign) => void) | undefined;
}

export interface Finished {
  outcome: Outcome;
  design: PackedDesign | undefined;
  recording: Recording | undefined;
  /** Why the solve ended early, if its lead was lost. */
  failure: string | undefined;
  /** The most that any of its workers held. */
  memoryBytes: number;
}

export class SolveRun {
  readonly finished: Promise<Finished>;

  private readonly pool: Pool;
  private readonly request: SolveRequest;
  /** The first is the lead: its progress is shown, and the solve ends when it does. */
  private searching: Bridge[] = [];
  private readonly started: Promise<void>;
  private sense: Sense = "minimise";
  private best: { design: PackedDesign; objective: number; from: Bridge } | undefined;
  private snapshot: Snapshot;
  private recording: Recording | undefined;
  private readonly stopping = new AbortController();
  private stopTimer: ReturnType<typeof setTimeout> | undefined;
  private endedByStop = false;
  private readonly silentSeconds = new Map<Bridge, number>();
  /** Why helpers were lost. */
  private readonly losses = new Set<string>();
  private memoryBytes = 0;
  private listenerFailure: { error: unknown } | undefined;

  constructor(pool: Pool, request: SolveRequest) {
    this.pool = pool;
    this.request = request;
    this.snapshot = emptySnapshot(request.options.method ?? "best");
    const turn = this.awaitTurn();
    const team = turn.then(() => this.assemble());
    this.finished = team.then((bridges) => this.search(bridges)).finally(async () => (await turn)());
    this.started = team.then(ignore, ignore);
  }

  stop(): void {
    this.stopping.abort();
    for (const bridge of this.searching) bridge.call("stop").catch(ignore);
    if (this.searching.length === 0) return;
    this.stopTimer ??= setTimeout(() => {
      this.endedByStop = true;
      for (const bridge of this.searching) bridge.close();
    }, STOP_GRACE_MILLISECONDS);
  }

  /** Hands in the tables of a result. Resolves with whether its design is now the best. */
  async offer(tables: Json): Promise<boolean> {
    await this.started;
    const [lead] = this.searching;
    if (!lead) return false;
    const design = await lead.call("readDesign", tables);
    return this.searching.includes(lead) && lead.call("adopt", design);
  }

  /** A solve that is stopped while it waits only has to price its start, which is a short task. */
  private async awaitTurn(): Promise<Leave> {
    const count = this.request.options.threads ?? 1;
    return (await this.pool.searches.enter(count, this.stopping.signal)) ?? this.pool.tasks.enter(count);
  }

  private async assemble(): Promise<Bridge[]> {
    const bridges: Bridge[] = [];
    try {
      while (bridges.length < (this.request.options.threads ?? 1)) bridges.push(await this.pool.acquire());
      for (const { sense } of await Promise.all(bridges.map((bridge) => bridge.load(this.request.source)))) {
        this.sense = sense;
      }
      return bridges;
    } catch (error) {
      for (const bridge of bridges) this.pool.release(bridge);
      throw error;
    }
  }

  private async search(bridges: Bridge[]): Promise<Finished> {
    const watchdog = setInterval(() => {
      for (const bridge of this.searching) {
        const seconds = (this.silentSeconds.get(bridge) ?? 0) + 1;
        this.silentSeconds.set(bridge, seconds);
        if (seconds >= SILENT_SECONDS_UNTIL_DEAD) bridge.close("The solver's worker stopped answering.");
      }
    }, 1000);
    this.searching = bridges;
    const searches = bridges.map((bridge, index) => this.searchOn(bridge, index));
    if (this.stopping.signal.aborted) this.stop();
    const error = await searches[0];
    const failure = error && !this.endedByStop ? messageOf(error) : undefined;
    this.stop();
    await Promise.all(searches);

    clearInterval(watchdog);
    clearTimeout(this.stopTimer);
    for (const bridge of bridges.toReversed()) this.pool.release(bridge);
    if (this.listenerFailure) throw this.listenerFailure.error;
    if (error instanceof InputError) throw error;
    return this.conclude(failure);
  }

  /** Resolves with the error that ended the search, if one did. */
  private async searchOn(bridge: Bridge, index: number): Promise<unknown> {
    bridge.onUpdate = (update) => {
      try {
        this.absorb(update, bridge, index === 0);
      } catch (error) {
        this.listenerFailure ??= { error };
        this.stop();
      }
    };
    bridge.onMail = (mail) => {
      for (const other of this.searching) if (other !== bridge) other.call("deliver", mail).catch(ignore);
    };
    const error = await bridge
      .call("search", this.request.options, this.request.start, index, this.request.mostSteps)
      .then(
        (recording) => void (this.recording = recording),
        (error: unknown) => error,
      );
    this.searching = this.searching.filter((other) => other !== bridge);
    if (error && index > 0 && !this.stopping.signal.aborted) {
      this.losses.add(messageOf(error));
      // Or the lead would wait for its nodes.
      this.searching[0]?.call("loseHelper", index).catch(ignore);
    }
    return error;
  }

  private absorb({ progress, snapshot, design, memoryBytes }: Update, from: Bridge, isLead: boolean): void {
    this.silentSeconds.delete(from);
    this.memoryBytes = Math.max(this.memoryBytes, memoryBytes);
    const others = this.searching.filter((bridge) => bridge !== from);
    const { objective, bound } = progress;
    if (design && objective !== null && this.supersedesBest(objective, from, isLead)) {
      this.best = { design, objective, from };
      for (const bridge of others) bridge.call("adopt", design).catch(ignore);
      this.request.onDesign?.(design);
    }
    if (bound !== null) for (const bridge of others) bridge.call("adoptBound", bound).catch(ignore);
    if (isLead) {
      this.snapshot = snapshot;
      this.request.onProgress?.(progress);
    }
  }

  /** A worker's later design always replaces its own earlier one, and the lead wins a tie. */
  private supersedesBest(objective: number, from: Bridge, isLead: boolean): boolean {
    if (!this.best || this.best.from === from || (isLead && objective === this.best.objective)) return true;
    return this.sense === "minimise" ? objective < this.best.objective : objective > this.best.objective;
  }

  private async conclude(failure: string | undefined): Promise<Finished> {
    if (failure !== undefined && !this.best) throw new Error(failure);
    const warnings = [...this.losses].map((loss) => `${loss} The search went on with the other workers.`);
    if (failure !== undefined) warnings.push(`${failure} This is the best design found until then.`);
    const snapshot = { ...this.snapshot, warnings: [...this.snapshot.warnings, ...warnings] };
    const design = this.best?.design;
    const json = await this.pool.useAtOnce((bridge) =>
      bridge.callOn(this.request.source, "outcome", snapshot, design),
    );
    const { recording, memoryBytes } = this;
    return { outcome: JSON.parse(json) as Outcome, design, recording, failure, memoryBytes };
  }
}

function ignore(): void {
  // A lost worker is reported once, by its search.
}
