// The design that is there today: loading it, drawing it and editing it.
import { signal } from "@preact/signals";
import type { Description } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { planSource, toJson, toJsonOnce } from "../engine/source.ts";
import type { RowNames } from "../engine/studies.ts";
import type { Selection, Tables } from "./document.ts";
import type { Edit } from "./edits.ts";
import { lockFor } from "./locks.ts";
import { idOf, rowsOf, tableNamed } from "./rows.ts";
import type { Store } from "./store.ts";

export class Present {
  /** A drawing is being filled in. */
  readonly busy = signal(false);

  private readonly store: Store;
  private readonly engine: Engine;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.engine = engine;
  }

  set(tables: Tables | undefined, label: string): void {
    const [document, description] = [this.store.scenario.value, this.store.description.value];
    if (document)
      this.store.revise(label, { ...document, present: tables && decisionsIn(tables, description) });
  }

  /** Applies an edit of a plan's tables to those of today's design. */
  edit(edit: Edit): void {
    const document = this.store.scenario.value;
    if (!document) return;
    const { tables } = edit.apply({ ...document.plan, tables: document.present ?? {} });
    this.store.revise(edit.label, { ...document, present: tables });
  }

  /** Starts from what the present design has, if it can be read. */
  async startDrawing(): Promise<void> {
    const document = this.store.scenario.value;
    if (!document) return;
    const side = { plan: toJsonOnce(document.plan), result: toJson({ tables: document.present }) };
    const marked = document.present
      ? await this.engine.studies.ask({ ask: "taken" }, side).catch(() => ({}))
      : {};
    this.store.selection.value = undefined;
    this.store.stage.tool.value = { kind: "mark", marked };
  }

  toggle({ table, row }: Selection): void {
    const [{ tool }, cells] = [this.store.stage, rowsOf(this.store.tables.value, table)[row]];
    if (tool.value?.kind !== "mark" || !lockFor(cells, tableNamed(this.store.description.value, table)))
      return;
    const [id, ids = []] = [idOf(cells), tool.value.marked[table]];
    const toggled = ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id];
    tool.value = { kind: "mark", marked: { ...tool.value.marked, [table]: toggled }, before: tool.value };
  }

  /** Routes and sizes are filled in as well as the drawn rows allow. */
  async finishDrawing(marked: RowNames): Promise<void> {
    const document = this.store.scenario.value;
    if (!document) return;
    this.busy.value = true;
    await this.store.attempt("What is marked makes no design. All else counts as locked out.", async () => {
      const rows = marked as Record<string, string[]>;
      const drawn = await this.engine.studies.ask(
        { ask: "drawn", rows },
        { plan: toJsonOnce(document.plan) },
      );
      const options = { timeLimit: this.store.quietLimit };
      const { outcome } = await this.engine.solve({ source: planSource(drawn), options }).finished;
      if (outcome.objective === null) throw new Error(outcome.reasons[0] ?? "None was found in time.");
      if (this.store.scenario.value?.scenario !== document.scenario) return;
      this.set(outcome.tables, "the drawing of today's design");
      this.store.stage.tool.value = this.store.selection.value = undefined;
      if (outcome.status !== "optimal")
        this.store.notice.value = {
          tone: "info",
          text: "Time ran out in filling in today's routes and sizes, so today may be better than it looks here.",
        };
    });
    this.busy.value = false;
  }
}

/** The result's tables with only the columns that are decided. The rest follows from them. */
export function decisionSpecs({ results }: Description): Description["results"] {
  return results
    .map((spec) => ({ ...spec, columns: spec.columns.filter(({ role }) => role !== "derived") }))
    .filter(({ columns }) => columns.length > 0);
}

export function decisionsIn(tables: Tables, description: Description): Tables {
  const decided = decisionSpecs(description).map(({ name, columns }) => {
    const isDecided = ([column]: [string, unknown]) => columns.some((field) => field.name === column);
    return [
      name,
      rowsOf(tables, name).map((row) => Object.fromEntries(Object.entries(row).filter(isDecided))),
    ] as const;
  });
  return Object.fromEntries(decided);
}
