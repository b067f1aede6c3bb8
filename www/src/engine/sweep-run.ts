// One plan solved for several values of a setting: a point per worker, each offering its design to its neighbours.
import type { Description, Field, Outcome } from "./core-types.ts";
import type { Pool } from "./pool.ts";
import type { CoreOptions, Source } from "./protocol.ts";
import { type Configured, settingsFor } from "./settings.ts";
import { SolveRun } from "./solve-run.ts";
import { toJson } from "./source.ts";

export interface SweepRequest {
  count: number;
  sourceAt(index: number): Source;
  /** They hold for each point, but `threads` counts the points that are solved at once. */
  options: CoreOptions;
  onPoint?: ((outcome: Outcome, index: number) => void) | undefined;
}

export function sweepable(description: Description, plan: Configured | undefined): Field[] {
  return settingsFor(description, plan).filter(({ kind, list }) => kind.type === "number" && !list);
}

export class SweepRun {
  /** A point that had not begun at a stop has no result. */
  readonly finished: Promise<(Outcome | undefined)[]>;

  private readonly pool: Pool;
  private readonly request: SweepRequest;
  private readonly outcomes: (Outcome | undefined)[];
  private readonly running = new Map<number, SolveRun>();
  /** A paper's method would no longer be the paper's. */
  private readonly sharesDesigns: boolean;
  private next = 0;

  constructor(pool: Pool, request: SweepRequest) {
    this.pool = pool;
    this.request = request;
    this.outcomes = Array.from({ length: request.count }, () => undefined);
    this.sharesDesigns = (request.options.method ?? "best") === "best";
    this.finished = this.run();
  }

  stop(): void {
    this.next = this.request.count;
    for (const run of this.running.values()) run.stop();
  }

  private async run(): Promise<(Outcome | undefined)[]> {
    try {
      // A wrong value is refused before any time goes into the others.
      await this.pool.use(async (bridge) => {
        for (const index of this.outcomes.keys()) await bridge.load(this.request.sourceAt(index));
      });
      await Promise.all(Array.from({ length: this.request.options.threads ?? 1 }, () => this.work()));
    } finally {
      this.stop();
    }
    if (this.sharesDesigns) await this.passAlong();
    return this.outcomes;
  }

  private async work(): Promise<void> {
    while (this.next < this.request.count) {
      const index = this.next++;
      const options = { ...this.request.options, threads: 1 };
      const run = new SolveRun(this.pool, { source: this.request.sourceAt(index), options });
      this.running.set(index, run);
      for (const neighbour of [index - 1, index + 1]) this.offer(neighbour, index);
      const { outcome } = await run.finished;
      this.running.delete(index);
      this.record(outcome, index);
      for (const neighbour of [index - 1, index + 1]) this.offer(index, neighbour);
    }
  }

  private offer(from: number, to: number): void {
    const outcome = this.outcomes[from];
    if (!this.sharesDesigns || outcome?.objective == null) return;
    // A design often breaks its neighbour's rules, which is no fault.
    this.running
      .get(to)
      ?.offer(toJson(outcome.tables))
      .catch(() => false);
  }

  /** To the point before and then to the one after, so that a good design travels all the way. */
  private async passAlong(): Promise<void> {
    const later = this.outcomes.map((_, index) => index).slice(1);
    for (const index of later.toReversed()) await this.improve(index, index - 1);
    for (const index of later) await this.improve(index - 1, index);
  }

  private async improve(from: number, to: number): Promise<void> {
    const [offered, own] = [this.outcomes[from], this.outcomes[to]];
    if (offered?.objective == null || !own || own.gap === 0) return;
    const answer = await this.pool.use((bridge) =>
      bridge.callOn(
        this.request.sourceAt(to),
        "improve",
        toJson({ ...own, tables: {} }),
        toJson(offered.tables),
      ),
    );
    const better = JSON.parse(answer) as Outcome | null;
    if (better) this.record(better, to);
  }

  private record(outcome: Outcome, index: number): void {
    this.outcomes[index] = outcome;
    this.request.onPoint?.(outcome, index);
  }
}
