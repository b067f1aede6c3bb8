// Finished solves: the latest of each scenario, and a few earlier ones for undo to bring back.
import { signal } from "@preact/signals";
import type { StoredResult } from "../engine/core-types.ts";
import type { Document } from "./document.ts";
import type { Solution } from "./solution.ts";

const EARLIER_KEPT = 12;

export class ResultCache {
  private readonly earlier = signal<Solution[]>([]);
  private readonly latest = new Map<symbol, Solution>();
  /** Results from a file that have not been priced yet, or could not be. */
  private readonly held = new Map<symbol, Partial<StoredResult>>();

  /** It does not become the scenario's latest until it is assigned. */
  put(solution: Solution): Solution {
    const kept = { ...solution, comparisons: solution.comparisons.filter(({ answer }) => answer) };
    const isOther = ({ document }: Solution) => document.problem !== solution.document.problem;
    for (const [scenario, old] of this.latest) if (!isOther(old)) this.latest.set(scenario, kept);
    this.earlier.value = [...this.earlier.peek().filter(isOther), kept].slice(-EARLIER_KEPT);
    return kept;
  }

  assign({ scenario }: Document, solution: Solution): void {
    this.latest.set(scenario, solution);
    this.held.delete(scenario);
  }

  hold({ scenario }: Document, result: Partial<StoredResult>): void {
    this.held.set(scenario, result);
  }

  holds({ scenario }: Document): boolean {
    return this.held.has(scenario);
  }

  /** Of the plan as it stands. */
  currentOf({ problem }: Document): Solution | undefined {
    return [...this.earlier.value, ...this.latest.values()].find(
      ({ document }) => document.problem === problem,
    );
  }

  /** Or else of an earlier version of the scenario. */
  lastOf(document: Document): Solution | undefined {
    return this.currentOf(document) ?? this.latest.get(document.scenario);
  }

  resultToSave(document: Document): Partial<StoredResult> | undefined {
    return (
      this.currentOf(document)?.outcome ?? this.held.get(document.scenario) ?? this.lastOf(document)?.outcome
    );
  }
}
