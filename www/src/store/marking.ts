// Drawing today's design: marking the rows that are there, and pricing them.
import { batch, computed, effect, signal } from "@preact/signals";
import type { Engine } from "../engine/engine.ts";
import type { RowNames } from "../engine/studies.ts";
import { marksIn } from "./decisions.ts";
import type { Origin, Rename, Selection } from "./document.ts";
import { FILLED_IN_HASTE, fillIn, planAsMarked, takenRows } from "./filling.ts";
import { lockFor } from "./locks.ts";
import { idOf, indexOfId, rowsOf, tableNamed } from "./rows.ts";
import type { Store } from "./store.ts";
import { namesLeft, successorIn } from "./succession.ts";

/** Marks, on the plan as it was when the last one was made. */
interface Drawing extends Origin {
  marked: RowNames;
  before?: Drawing;
}

export class Marking {
  private readonly drawing = signal<Drawing | undefined>(undefined);
  private readonly pricing = signal<AbortController | undefined>(undefined);

  readonly isPricing = computed(() => this.pricing.value !== undefined);

  /** The marked rows that the plan has now. Undefined unless today's design is being drawn. */
  readonly marked = computed(() => {
    const [drawing, plan, tables] = [this.drawing.value, this.store.plan.value, this.store.tables.value];
    if (!drawing || !plan) return undefined;
    const successor = successorIn(drawing, { plan, tables }, this.store.description.value);
    const isThere = (table: string, id: string | undefined) =>
      id !== undefined && indexOfId(rowsOf(tables, table), id) !== undefined;
    return namesLeft(drawing.marked, (table, id) =>
      isThere(table, successor(table, id)) ? successor(table, id) : undefined,
    );
  });

  /** The last thing done was to mark, and not to edit the plan. */
  readonly canUndo = computed(
    () => this.drawing.value?.before !== undefined && this.drawing.value.plan === this.store.plan.value,
  );

  private readonly store: Store;
  private readonly engine: Engine;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.engine = engine;
    const problem = computed(() => store.scenario.value?.problem);
    // A price is for the marks and the plan that it was asked for.
    effect(() => (this.drawing.value && problem.value ? () => this.stopPricing() : undefined));
  }

  /** Starts from what is left of today's design. */
  async start(): Promise<void> {
    await this.store.attempt("Today's design could not be read.", async () => {
      const document = this.store.scenario.value;
      if (!document) return;
      const { plan, present } = document.drift ?? document;
      const origin = document.drift ?? { plan, tables: this.store.tables.value, renames: [] };
      const marked = present
        ? ((await takenRows(this.engine, plan, present)) ?? marksIn(present, this.store.description.value))
        : {};
      if (this.store.scenario.peek()?.scenario !== document.scenario) return;
      this.store.selection.value = this.store.viewState.tool.value = undefined;
      this.drawing.value = { ...origin, marked };
    });
  }

  isMarked({ table, row }: Selection): boolean {
    return this.marked.value?.[table]?.includes(idOf(rowsOf(this.store.tables.value, table)[row])) ?? false;
  }

  toggle(selection: Selection): void {
    const [before, marked, plan] = [this.drawing.value, this.marked.value, this.store.plan.value];
    const [{ table, row }, tables] = [selection, this.store.tables.value];
    const cells = rowsOf(tables, table)[row];
    if (!before || !marked || !plan || !lockFor(cells, tableNamed(this.store.description.value, table)))
      return;
    const [id, ids = []] = [idOf(cells), marked[table]];
    const toggled = this.isMarked(selection) ? ids.filter((other) => other !== id) : [...ids, id];
    this.drawing.value = { plan, tables, renames: [], marked: { ...marked, [table]: toggled }, before };
  }

  undo(): void {
    this.drawing.value = this.drawing.value?.before;
  }

  /** Called before the edit that makes them. */
  follow(renames: Rename[]): void {
    const drawing = this.drawing.value;
    const holds = ({ table, from }: Rename) =>
      indexOfId(rowsOf(this.store.tables.value, table), from) === undefined;
    // Some may have been undone.
    if (drawing) this.drawing.value = { ...drawing, renames: [...drawing.renames.filter(holds), ...renames] };
  }

  /** Routes and sizes are filled in as well as the marked rows allow. */
  async price(): Promise<void> {
    const [plan, marked, control] = [this.store.plan.value, this.marked.value, new AbortController()];
    if (!plan || !marked) return;
    this.stopPricing();
    this.pricing.value = control;
    await this.store.attempt("What is marked makes no design. All else counts as locked out.", async () => {
      const outcome = await planAsMarked(this.engine, plan, marked)
        .then((drawn) => fillIn(this.engine, drawn, this.store.quietLimit, control.signal))
        .catch((error: unknown) => {
          if (!control.signal.aborted) throw error;
        });
      if (!outcome) return;
      if (outcome.objective === null) throw new Error(outcome.reasons[0] ?? "None was found in time.");
      batch(() => {
        this.store.present.set(outcome.tables, "the drawing of today's design");
        this.store.selection.value = undefined;
        this.end();
      });
      if (outcome.status !== "optimal") this.store.notice.value = { tone: "info", text: FILLED_IN_HASTE };
    });
    if (this.pricing.value === control) this.pricing.value = undefined;
  }

  /** The marks stay. */
  stopPricing(): void {
    this.pricing.peek()?.abort();
    this.pricing.value = undefined;
  }

  end(): void {
    this.drawing.value = undefined;
  }
}
