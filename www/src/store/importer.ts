// The import step: files, the user's corrections, and the plan that they would give. It never touches the open plan.
import { signal } from "@preact/signals";
import type { Imported, ImportOptions, Plan } from "../engine/core-types.ts";
import { messageOf } from "../engine/errors.ts";
import { type Exchange, textFile } from "../engine/exchange.ts";
import type { GivenFile } from "../engine/protocol.ts";
import { toJson } from "../engine/source.ts";

/** What becomes of the open plan's rows, in the tables that the files fill. */
export type Destination = "new" | "add" | "replace";

export interface ImportRequest {
  files: GivenFile[];
  /** The plan that was open, which the files may go into. */
  base: Plan | undefined;
  destination: Destination;
  options: ImportOptions;
  /** The first files are another planner's plan, and perhaps its result. */
  isHandover?: boolean;
}

export interface ImportStep extends ImportRequest {
  /** Of the last request that was answered. */
  imported: Imported;
  busy: boolean;
  /** Why the latest change was dropped. */
  failure: string | undefined;
}

type Corrections = Required<Pick<ImportOptions, "map" | "units" | "cells" | "skip" | "settings" | "answers">>;

export class Importer {
  readonly step = signal<ImportStep | undefined>(undefined);

  private readonly exchange: Exchange;
  /** What a change that fails falls back to. */
  private answered: ImportStep | undefined;
  private revising = Promise.resolve();

  constructor(exchange: Exchange) {
    this.exchange = exchange;
  }

  read({ files, base, destination, options }: ImportRequest): Promise<Imported> {
    const added = base && destination !== "new" ? [textFile("The open plan.json", toJson(base))] : [];
    return this.exchange.importFiles([...added, ...files], {
      ...options,
      canPoint: true,
      keepRows: destination === "add",
    });
  }

  show(request: ImportRequest, imported: Imported): void {
    const options = { ...request.options, planner: imported.plan.planner };
    this.step.value = this.answered = { ...request, options, imported, busy: false, failure: undefined };
  }

  revise(change: Partial<ImportRequest>): void {
    const before = this.step.value;
    if (!before) return;
    const step = (this.step.value = { ...before, ...change, busy: true, failure: undefined });
    const settle = (outcome: ImportStep) => {
      if (this.step.value === step) this.step.value = this.answered = { ...outcome, busy: false };
    };
    this.revising = this.read(step).then(
      (imported) => settle({ ...step, imported }),
      (error: unknown) => settle({ ...(this.answered ?? before), failure: messageOf(error) }),
    );
  }

  /** Sets entries of one option, and keeps its others. `undefined` removes one. */
  correct<Name extends keyof Corrections>(
    name: Name,
    entries: Record<string, Corrections[Name][string] | undefined>,
  ): void {
    const options = this.step.value?.options;
    const kept = Object.entries({ ...options?.[name], ...entries }).filter(
      ([, value]) => value !== undefined,
    );
    this.revise({ options: { ...options, [name]: Object.fromEntries(kept) } });
  }

  /** Ends the step once the last correction is in. Returns nothing if that failed, or left something open. */
  async finish(): Promise<ImportStep | undefined> {
    const wasBusy = this.step.value?.busy;
    while (this.step.value?.busy) await this.revising;
    const step = this.step.value;
    if ((wasBusy && step?.failure !== undefined) || !step?.imported.can_open) return undefined;
    this.step.value = undefined;
    return step;
  }

  cancel(): void {
    this.step.value = undefined;
  }
}
