// Files in and out. The code that reads and writes them is only downloaded when it is first needed.
import type {
  Backdrop,
  Cell,
  Completed,
  Completion,
  Field,
  Format,
  Imported,
  ImportOptions,
  Paste,
  Pasted,
  Plan,
} from "./core-types.ts";
import type { Pool } from "./pool.ts";
import type { GivenFile, Json } from "./protocol.ts";
import { toJson } from "./source.ts";

/** The core has the same limit, but by then the file would be in memory twice. */
const LARGEST_FILE_BYTES = 200e6;

/** The formats that make one file. */
export type FileFormat = Exclude<Format, "csv">;

export async function bytesOf(file: Blob): Promise<Uint8Array> {
  if (file.size > LARGEST_FILE_BYTES)
    throw new Error(
      `The file has ${Math.ceil(file.size / 1e6)} MB, and the limit is ${LARGEST_FILE_BYTES / 1e6} MB. Save only the sheets, layers or region that the plan needs.`,
    );
  return new Uint8Array(await file.arrayBuffer());
}

export function textFile(name: string, text: string): GivenFile {
  return { name, bytes: new TextEncoder().encode(text) };
}

export class Exchange {
  private readonly pool: Pool;

  constructor(pool: Pool) {
    this.pool = pool;
  }

  /** Rejects only if a file cannot be read at all. */
  async importFiles(files: GivenFile[], options: ImportOptions): Promise<Imported> {
    const [towns] = await Promise.all([this.pool.towns(), this.pool.module("extras")]);
    return JSON.parse(
      await this.pool.useExtras((bridge) => bridge.call("importFiles", files, toJson(options), towns)),
    ) as Imported;
  }

  /** The tables of a design, unchecked. */
  async readDesign(files: GivenFile[], planner: string): Promise<Plan["tables"]> {
    return JSON.parse(
      await this.pool.useExtras((bridge) => bridge.call("importDesign", files, planner)),
    ) as Plan["tables"];
  }

  async readBackdrop(file: GivenFile): Promise<Backdrop> {
    return JSON.parse(await this.pool.useExtras((bridge) => bridge.call("backdrop", file))) as Backdrop;
  }

  async paste(plan: Plan, cells: Paste): Promise<Pasted> {
    return JSON.parse(
      await this.pool.useExtras((bridge) => bridge.call("paste", toJson(plan), cells)),
    ) as Pasted;
  }

  /** Places new rows by their names, and gives a table's first rows their placeholders. */
  async complete(plan: Plan, request: Completion): Promise<Completed> {
    const [towns] = await Promise.all([this.pool.towns(), this.pool.module("extras")]);
    return JSON.parse(
      await this.pool.useExtras((bridge) => bridge.call("complete", toJson(plan), request, towns)),
    ) as Completed;
  }

  /** A number with a unit, or in another convention, as the import would read it into this plan. */
  async readTyped({ planner, settings }: Plan, { name, unit, list }: Field, text: string): Promise<Cell> {
    const plan = toJson({ trunkline: 1, planner, settings });
    return JSON.parse(
      await this.pool.useExtras((bridge) =>
        bridge.call("readTyped", plan, { field: [name, unit.suffix], list, text }),
      ),
    ) as Cell;
  }

  /** Our own files are in UTF-8, and open without the download that other encodings need. */
  async decode(bytes: Uint8Array): Promise<string> {
    const text = new TextDecoder().decode(bytes);
    return /[\0\ufffd]/.test(text) ? this.pool.useExtras((bridge) => bridge.call("decode", bytes)) : text;
  }

  exportPlan(plan: unknown, result: unknown, format: FileFormat): Promise<Uint8Array> {
    const shown = result === undefined ? undefined : toJson(result);
    return this.pool.useExtras((bridge) => bridge.call("exportPlan", toJson(plan), shown, format));
  }

  template(planner: string): Promise<Uint8Array> {
    return this.pool.useExtras((bridge) => bridge.call("template", planner));
  }

  schema(planner: string): Promise<Json> {
    return this.pool.useExtras((bridge) => bridge.call("schema", planner));
  }
}
