// All that the page asks of the core. One worker that never solves answers at once, even during a solve.
import type { Bridge } from "./bridge.ts";
import type {
  Description,
  Opened,
  Outcome,
  Places,
  Plan,
  Problem,
  Report,
  Saving,
  Sense,
} from "./core-types.ts";
import { Exchange } from "./exchange.ts";
import type { Platform } from "./platform.ts";
import { Pool } from "./pool.ts";
import { type CoreOptions, type Json, type PackedDesign, type Source } from "./protocol.ts";
import { type SolveRequest, SolveRun } from "./solve-run.ts";
import { toJson } from "./source.ts";
import { Studies } from "./studies.ts";
import { type SweepRequest, SweepRun } from "./sweep-run.ts";
import { Teaching } from "./teaching.ts";
import { loadWords } from "./words.ts";

/** A valid plan, before any solve. */
export interface Inspection {
  warnings: Problem[];
  places: Places;
  /** Tables of candidates that the planner made up. */
  generated: Plan["tables"];
  report: Report;
}

export class Engine {
  readonly exchange: Exchange;
  readonly studies: Studies;
  readonly teaching: Teaching;
  private readonly pool: Pool;
  private keeping: Promise<Bridge> | undefined;

  constructor(platform: Platform) {
    this.pool = new Pool(platform);
    // So whatever a worker has answered can be worded.
    this.pool.onEngine = loadWords;
    this.exchange = new Exchange(this.pool);
    this.studies = new Studies(this.pool);
    this.teaching = new Teaching(this.pool);
  }

  /** Starts loading, so that the first request need not wait. If it fails, that request tries again. */
  warmUp(): void {
    this.load().catch(() => undefined);
  }

  /** Resolves once numbers can be worded. */
  async load(): Promise<void> {
    await this.pool.module("engine");
  }

  /** Ends every worker, and starts none until it is woken. */
  rest(): void {
    this.pool.rest();
  }

  wake(): void {
    this.pool.wake();
  }

  solve(request: SolveRequest): SolveRun {
    return new SolveRun(this.pool, request);
  }

  sweep(request: SweepRequest): SweepRun {
    return new SweepRun(this.pool, request);
  }

  describe(): Promise<Description[]> {
    return this.pool.useExtras((bridge) => bridge.call("describe"));
  }

  async generate(planner: string, size: number, seed: number): Promise<Plan> {
    return JSON.parse(
      await this.pool.useExtras((bridge) => bridge.call("generate", planner, size, seed)),
    ) as Plan;
  }

  async openFile(name: string, bytes: Uint8Array): Promise<Opened> {
    const [keeper, text] = await Promise.all([this.keeper(), this.exchange.decode(bytes)]);
    return JSON.parse(await keeper.call("openFile", name, text)) as Opened;
  }

  async inspect(source: Source): Promise<Inspection> {
    const keeper = await this.keeper();
    const [{ warnings }, places, generated, report] = await Promise.all([
      keeper.load(source),
      keeper.call("places"),
      keeper.call("generated"),
      keeper.call("report", undefined),
    ]);
    return {
      warnings,
      places: JSON.parse(places) as Places,
      generated: JSON.parse(generated) as Plan["tables"],
      report: JSON.parse(report) as Report,
    };
  }

  async report(source: Source, design: PackedDesign): Promise<Report> {
    return JSON.parse(await (await this.keeper()).callOn(source, "report", design)) as Report;
  }

  /** Rejects with the rules that the design breaks. */
  async readDesign(source: Source, tables: Json): Promise<PackedDesign> {
    return (await this.keeper()).callOn(source, "readDesign", tables);
  }

  /** A stored result, priced afresh, and its picture. Rejects with the rules that its design breaks. */
  async restore(source: Source, result: Json): Promise<{ outcome: Outcome; report: Report | undefined }> {
    const outcome = JSON.parse(await (await this.keeper()).callOn(source, "restore", result)) as Outcome;
    if (outcome.objective === null) return { outcome, report: undefined };
    return {
      outcome,
      report: await this.report(source, await this.readDesign(source, toJson(outcome.tables))),
    };
  }

  async saving(sense: Sense, objective: number, baseline: number): Promise<Saving> {
    return (await this.keeper()).call("saving", sense, objective, baseline);
  }

  async secondOpinion(source: Source, options: CoreOptions): Promise<Outcome> {
    return JSON.parse(
      await this.pool.useExtras((bridge) => bridge.call("secondOpinion", source, options)),
    ) as Outcome;
  }

  /** Replaced if it has crashed, or could not start. */
  private keeper(): Promise<Bridge> {
    const replace = () => this.pool.acquire();
    this.keeping = this.keeping?.then((bridge) => (bridge.alive ? bridge : replace()), replace) ?? replace();
    return this.keeping;
  }
}
