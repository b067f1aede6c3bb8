// The named variants of the open plan.
import { computed, signal } from "@preact/signals";
import type { Project } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import type { Json } from "../engine/protocol.ts";
import type { SolveRun } from "../engine/solve-run.ts";
import { joinJson, toJson, toJsonOnce } from "../engine/source.ts";
import { type PlanDocument, sourceOf } from "./document.ts";
import { freeName } from "./rows.ts";
import type { Store } from "./store.ts";

/** As the core names a bare plan's one scenario. */
export const FIRST_SCENARIO = "Base";
export const FORMAT_VERSION: Project["trunkline"] = 1;

/** The index of the scenario that was open, and the project without the key that names it. */
export function takeOpenScenario(project: Project & { open_scenario?: unknown }): [Project, number] {
  const { open_scenario: open, ...rest } = project;
  const index = project.scenarios.findIndex(({ name }) => name === open);
  return index < 0 ? [project, 0] : [rest, index];
}

export class Scenarios {
  readonly all = computed(() =>
    (this.store.history.current.value?.documents ?? []).filter((each) => each.kind === "plan"),
  );
  /** The problem that is being solved for a scenario that is not open. */
  readonly solving = signal<symbol | undefined>(undefined);

  private readonly store: Store;
  private readonly engine: Engine;
  private run: SolveRun | undefined;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.engine = engine;
  }

  get active(): number {
    return this.store.history.current.value?.active ?? 0;
  }

  show(active: number): void {
    this.store.history.amend({ documents: this.all.value, active });
  }

  /** The copy has the same result, until either is edited. */
  copy(wanted = `Scenario ${this.all.value.length + 1}`): void {
    const [documents, open] = [this.all.value, this.store.scenario.value];
    if (!open) return;
    const name = this.freeName(wanted);
    this.store.viewState.rival.value = open.scenario;
    this.store.history.push("the new scenario", {
      documents: [...documents, { ...open, name, scenario: Symbol() }],
      active: documents.length,
    });
  }

  rename(wanted: string): void {
    const open = this.store.scenario.value;
    if (open && wanted !== "" && wanted !== open.name)
      this.store.revise("the scenario's new name", { ...open, name: this.freeName(wanted) });
  }

  /** The title is the project's, so every scenario takes it. */
  setTitle(title: string): void {
    const documents = this.all.value.map((document) => ({ ...document, plan: { ...document.plan, title } }));
    this.store.history.push("the change of title", { documents, active: this.active });
  }

  remove(): void {
    const [all, active] = [this.all.value, this.active];
    if (all.length > 1)
      this.store.history.push("the deletion of the scenario", {
        documents: all.toSpliced(active, 1),
        active: Math.max(0, active - 1),
      });
  }

  /** Solves a scenario without opening it. */
  async solve(document: PlanDocument): Promise<void> {
    this.stop();
    this.solving.value = document.problem;
    const options = { timeLimit: this.store.solveSettings.value.timeLimit };
    const run = (this.run = this.engine.solve({ source: sourceOf(document), options }));
    await this.store.attempt(`${document.name} could not be solved.`, async () =>
      this.store.solver.restore(document, (await run.finished).outcome),
    );
    if (this.run === run) this.solving.value = undefined;
  }

  /** Keeps the best design so far. */
  stop(): void {
    this.run?.stop();
  }

  /** The project file's JSON. Plans and results that have not changed are not written out again. */
  toJson(documents = this.all.value, active = this.active): Json {
    const scenarios = documents.map((document) => {
      const [{ name, plan, present, otherKeys }, result] = [
        document,
        this.store.solver.resultCache.resultToSave(document),
      ];
      return joinJson({
        name: toJson(name),
        plan: toJsonOnce(plan),
        present: present && joinJson({ tables: toJsonOnce(present), ...membersOf(otherKeys.present) }),
        result: result && toJsonOnce(result),
        ...membersOf(otherKeys.scenario),
      });
    });
    return joinJson({
      trunkline: toJson(FORMAT_VERSION),
      ...membersOf(documents[0]?.otherKeys.project ?? {}),
      ...(active > 0 && { open_scenario: toJson(documents[active]?.name) }),
      scenarios: `[${scenarios.join(",")}]`,
    });
  }

  private freeName(wanted: string): string {
    return freeName(wanted, (name) => this.all.value.some((other) => other.name === name));
  }
}

function membersOf(object: object): Record<string, Json> {
  return Object.fromEntries(Object.entries(object).map(([name, value]) => [name, toJson(value)]));
}
