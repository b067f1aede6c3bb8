// What a worker is asked, and what it answers.
import type {
  Baseline,
  Completion,
  Weighed,
  Description,
  Format,
  Paste,
  Problem,
  Progress,
  Saving,
  Sense,
  Snapshot,
  Switches,
  Typed,
} from "./core-types.ts";

/** A plan as JSON, or a model. The name's extension says which. */
export interface Source {
  name: string;
  text: string;
}

export interface GivenFile {
  name: string;
  bytes: Uint8Array;
}

/** A design in the core's compact form. */
export type PackedDesign = Uint8Array;

/** The steps of a traced search, in the core's compact form. */
export type Recording = Uint8Array;

/** Large replies stay text until the page parses them, which is faster than cloning objects. */
export type Json = string;

export interface CoreOptions {
  method?: string;
  timeLimit?: number;
  gap?: number;
  seed?: number;
  iterations?: number;
  threads?: number;
  /** The start is expected to break some rules, so that needs no warning. */
  startPredatesEdits?: boolean;
}

/** Where a search stands. */
export interface Update {
  progress: Progress;
  snapshot: Snapshot;
  /** The best design, if it has changed since the last update. */
  design: PackedDesign | undefined;
  /** The size of the worker's WebAssembly memory, which never shrinks. */
  memoryBytes: number;
}

export interface Service {
  boot(engine: WebAssembly.Module): Promise<void>;
  openFile(name: string, text: string): Json;
  saving(sense: Sense, objective: number, baseline: number): Saving;

  /** The calls below need this one first. */
  bootExtras(extras: WebAssembly.Module): Promise<void>;
  describe(): Description[];
  generate(planner: string, size: number, seed: number): Json;
  secondOpinion(source: Source, options: CoreOptions): Json;
  importFiles(files: GivenFile[], options: Json, towns: Uint8Array): Json;
  importDesign(files: GivenFile[], planner: string): Json;
  backdrop(file: GivenFile): Json;
  paste(plan: Json, cells: Paste): Json;
  complete(plan: Json, request: Completion, towns: Uint8Array): Json;
  readTyped(plan: Json, typed: Typed): Json;
  decode(bytes: Uint8Array): string;
  exportPlan(plan: Json, result: Json | undefined, format: Format): Uint8Array;
  template(planner: string): Uint8Array;
  schema(planner: string): Json;
  study(inquiry: Json, first: Json, second: Json | undefined): Json;
  businessBook(side: Json): Uint8Array;
  weigh(plan: Json, baseline: Baseline, result: Json): Weighed;
  narrate(source: Source, recording: Recording, result: Json): Json;
  explore(text: string, switches: Switches, mostSteps: number, seconds: number): Json;
  exploreElsewhere(text: string, switches: Switches, seconds: number): Json;
  losses(erlangs: number, circuitsPerGroup: number, groups: number): Json;

  /** The calls below concern the source that was loaded last. */
  load(source: Source): { sense: Sense; warnings: Problem[] };
  places(): Json;
  generated(): Json;
  report(design: PackedDesign | undefined): Json;
  outcome(snapshot: Snapshot, design: PackedDesign | undefined): Json;
  readDesign(tables: Json): PackedDesign;
  check(tables: Json): Json;
  restore(result: Json): Json;
  improve(result: Json, offered: Json): Json;

  /** Sends updates until it is done. The calls below are answered meanwhile. */
  search(
    options: CoreOptions,
    start: Json | undefined,
    searchIndex: number,
    mostSteps: number | undefined,
  ): Promise<Recording | undefined>;
  stop(): void;
  adopt(design: PackedDesign): boolean;
  adoptBound(bound: number): void;
  /** What another search of the same solve has sent about their shared tree. */
  deliver(mail: Uint8Array): void;
  /** Tells the lead that the search with this index will send no more. */
  loseHelper(index: number): void;
}

export interface Request {
  id: number;
  name: keyof Service;
  args: unknown[];
}

export type Reply =
  | { type: "done"; id: number; value: unknown }
  | { type: "refused"; id: number; problems: Problem[] }
  | { type: "update"; update: Update }
  | { type: "mail"; mail: Uint8Array }
  | { type: "crashed"; message: string };

/** Of a search that has found nothing yet. */
export function emptySnapshot(method: string): Snapshot {
  return { method, bound: null, seconds: 0, reasons: null, unbounded: false, warnings: [], figures: [] };
}
