// The design that is there today: setting it, editing it and comparing with it.
import type { Comparison } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { carriedOver, decisionsIn } from "./decisions.ts";
import type { Rename, PlanDocument, Tables } from "./document.ts";
import type { Edit } from "./edits.ts";
import { Follower } from "./follower.ts";
import type { Designed } from "./study-client.ts";
import type { Store } from "./store.ts";

export class Present {
  private readonly store: Store;
  private readonly follower: Follower;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.follower = new Follower(store, engine);
  }

  set(tables: Tables | undefined, label: string): void {
    const [document, description] = [this.store.scenario.value, this.store.description.value];
    const present = tables && decisionsIn(tables, description);
    if (document) this.store.revise(label, { ...document, present, drift: undefined });
  }

  /** Applies an edit of a plan's tables to those of today's design. */
  edit(edit: Edit): void {
    const document = this.store.scenario.value;
    if (!document) return;
    const { tables } = edit.apply({ ...document.plan, tables: document.present ?? {} });
    this.store.revise(edit.label, { ...document, present: tables, drift: undefined });
  }

  /** What an edit of the open scenario does to it at once. The rest waits for the edited plan's check. */
  afterEdit({ plan }: PlanDocument, renames: Rename[]): Pick<PlanDocument, "present" | "drift"> {
    const open = this.store.scenario.value;
    if (!open?.present) return { present: undefined };
    const { drift: last } = open;
    const drift = {
      plan: last?.plan ?? open.plan,
      tables: last?.tables ?? this.store.tables.value,
      present: last?.present ?? open.present,
      renames: [...(last?.renames ?? []), ...renames],
      isOutgrown: last?.isOutgrown ?? false,
      isSettled: false,
    };
    const now = { plan, tables: plan.tables };
    return { present: carriedOver(drift.present, drift, now, this.store.description.value), drift };
  }

  /** From today's design to this one of the open scenario. Rejects with why there is no comparison. */
  async changesTo(design: Designed): Promise<Comparison> {
    await this.follower.settled();
    const open = this.store.scenario.value;
    const { present = {}, drift } = open?.plan === design.document.plan ? open : design.document;
    if (drift?.obstacle !== undefined) throw new Error(drift.obstacle);
    return this.store.studyClient.changes(design, present);
  }

  stop(): void {
    this.follower.stop();
  }
}
