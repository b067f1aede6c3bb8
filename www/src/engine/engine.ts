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
import { type CoreOptions, emptySnapshot, type Json, type PackedDesign, type Source } from "./protocol.ts";
import { type SolveRequest, SolveRun } from "./solve-run.ts";

/** A valid plan, before any solve. */
export interface Inspection {
  warnings: Problem[];
  places: Places;
  report: Report;
}

/** The method's name in the result of a design that the user brought. */
const GIVEN_DESIGN = "given";

export class Engine {
  readonly exchange: Exchange;
  private readonly pool: Pool;
  private keeping: Promise<Bridge> | undefined;

  constructor(platform: Platform) {
    this.pool = new Pool(platform);
    this.exchange = new Exchange(this.pool);
  }

  /** Starts loading, so that the first request need not wait. If it fails, that request tries again. */
  warmUp(): void {
    this.keeper().catch(() => undefined);
  }

  solve(request: SolveRequest): SolveRun {
    return new SolveRun(this.pool, request);
  }

  async describe(): Promise<Description[]> {
    return (await this.keeper()).call("describe");
  }

  async generate(planner: string, size: number, seed: number): Promise<Plan> {
    return JSON.parse(await (await this.keeper()).call("generate", planner, size, seed)) as Plan;
  }

  async openFile(name: string, bytes: Uint8Array): Promise<Opened> {
    return JSON.parse(await (await this.keeper()).call("openFile", name, bytes)) as Opened;
  }

  async inspect(source: Source): Promise<Inspection> {
    const keeper = await this.keeper();
    const [{ warnings }, places, report] = await Promise.all([
      keeper.load(source),
      keeper.call("places"),
      keeper.call("report", undefined),
    ]);
    return { warnings, places: JSON.parse(places) as Places, report: JSON.parse(report) as Report };
  }

  async report(source: Source, design: PackedDesign): Promise<Report> {
    return JSON.parse(await (await this.keeper()).callOn(source, "report", design)) as Report;
  }

  /** Rejects with the rules that the design breaks. */
  async readDesign(source: Source, tables: Json): Promise<PackedDesign> {
    return (await this.keeper()).callOn(source, "readDesign", tables);
  }

  /** The result of a design that no solve produced. */
  async price(source: Source, design: PackedDesign, bound: number | null): Promise<Outcome> {
    const snapshot = { ...emptySnapshot(GIVEN_DESIGN), bound };
    return JSON.parse(await (await this.keeper()).callOn(source, "outcome", snapshot, design)) as Outcome;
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
