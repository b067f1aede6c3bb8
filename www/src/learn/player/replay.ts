// The design in hand at any step of a trace, from the steps' changes alone.
import type { Amendment, Trace } from "../../engine/core-types.ts";

export interface Thing extends Amendment {
  /** Its place among the things of its kind, in the order of their first appearance. */
  rank: number;
}

export function keyOf({ kind, name, detail }: Amendment): string {
  return JSON.stringify([kind, name, detail]);
}

export class Replay {
  /** By kind, over the whole trace, so that sizes compare from step to step. */
  readonly largest = new Map<string, number>();
  /** For each step, what it does to each thing, forwards and backwards. */
  private readonly moves: { key: string; before: Thing | undefined; after: Thing }[][];
  private readonly inHand = new Map<string, Thing>();
  private position = -1;

  constructor({ steps }: Trace) {
    const [last, counts] = [new Map<string, Thing>(), new Map<string, number>()];
    this.moves = steps.map(({ changes }) =>
      changes.map((change) => {
        const [key, { kind, amount }] = [keyOf(change), change];
        const before = last.get(key);
        const after = { ...change, rank: before?.rank ?? counts.get(kind) ?? 0 };
        if (!before) counts.set(kind, after.rank + 1);
        this.largest.set(kind, Math.max(this.largest.get(kind) ?? 0, amount));
        last.set(key, after);
        return { key, before, after };
      }),
    );
  }

  /** After the step at this position. It only goes over the steps since the last call. */
  at(position: number): Thing[] {
    while (this.position < position)
      for (const { key, after } of this.moves[++this.position] ?? []) this.put(key, after);
    while (this.position > position)
      for (const { key, before } of this.moves[this.position--] ?? []) this.put(key, before);
    return [...this.inHand.values()].sort((a, b) => a.rank - b.rank);
  }

  private put(key: string, thing: Thing | undefined): void {
    if (thing?.amount) this.inHand.set(key, thing);
    else this.inHand.delete(key);
  }
}
