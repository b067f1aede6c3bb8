// After an edit, puts newly named places on the map and gives a table's first rows what they need, as the import would.
import { signal } from "@preact/signals";
import type { Completion, Plan, Question } from "../engine/core-types.ts";
import { messageOf } from "../engine/errors.ts";
import { isAssumed } from "./assumed.ts";
import type { Row } from "./document.ts";
import { cellOf, columnFor, idOf, indexOfId, rowsOf } from "./rows.ts";
import type { Store } from "./store.ts";

/** The id of a row that has only been added. */
const UNNAMED = /^New \d+$/;

export class Completer {
  /** Which towns the names are, where that is in doubt. */
  readonly asking = signal<{ request: Completion; questions: Question[] } | undefined>(undefined);

  private readonly store: Store;
  private working = Promise.resolve();

  constructor(store: Store) {
    this.store = store;
  }

  /** `before` is the plan that the edit started from. */
  follow(before: Plan): void {
    for (const spec of this.store.description.value.tables) {
      const [old, rows] = [
        rowsOf(before.tables, spec.name),
        rowsOf(this.store.plan.value?.tables, spec.name),
      ];
      if (old === rows) continue;
      const isWanting = columnFor(spec, "position")
        ? (row: Row) => !UNNAMED.test(idOf(row)) && mayBePlaced(row)
        : (row: Row) => spec.part === "links" && old.length === 0 && cellOf(row, "to") !== null;
      const ids = rows.filter((row) => indexOfId(old, idOf(row)) === undefined && isWanting(row)).map(idOf);
      if (ids.length > 0) this.start({ table: spec.name, ids, answers: {} });
    }
  }

  /** Without answers, the places stay where they are. */
  answer(answers: Completion["answers"] | undefined): void {
    const request = this.asking.value?.request;
    this.asking.value = undefined;
    if (request && answers) this.start({ ...request, answers });
  }

  private start(request: Completion): void {
    const scenario = this.store.scenario.value?.scenario;
    this.working = this.working
      .then(() => this.complete(request, scenario))
      .catch((error: unknown) => void (this.store.notice.value = { tone: "error", text: messageOf(error) }));
  }

  /** It becomes part of the last step to undo. If the user has typed on meanwhile, it is worked out again. */
  private async complete(request: Completion, scenario: symbol | undefined): Promise<void> {
    const { exchange, notice, present } = this.store;
    const document = this.store.scenario.value;
    if (!document || document.scenario !== scenario) return;
    const { plan, questions, notes } = await exchange.complete(document.plan, request);
    if (this.store.scenario.value !== document) return this.complete(request, scenario);
    if (questions.some(({ answer }) => answer === null))
      return void (this.asking.value = { request, questions });
    const edited = { ...document, plan };
    this.store.amend({ ...edited, ...present.afterEdit(edited, []), problem: Symbol() });
    if (notes.length > 0) notice.value = { tone: "info", passing: true, text: notes.join("\n") };
  }
}

function mayBePlaced(row: Row): boolean {
  return ["lat", "x", "v"].every((column) => cellOf(row, column) === null) || isAssumed(row, "lat");
}
