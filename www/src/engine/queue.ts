// Lets only so many workers be busy at once. Those that wait go first come, first served.

/** Gives the places back. */
export type Leave = () => void;

export class Queue {
  private readonly places: number;
  private readonly waiting: { count: number; admit: () => void }[] = [];
  private taken = 0;

  constructor(places: number) {
    this.places = places;
  }

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  /** One that needs more than all the places goes alone. */
  enter(count: number): Promise<Leave>;
  /** Resolves with nothing if the signal is aborted during the wait. */
  enter(count: number, signal: AbortSignal): Promise<Leave | undefined>;
  enter(count: number, signal?: AbortSignal): Promise<Leave | undefined> {
    return new Promise((resolve) => {
      const giveUp = () => {
        this.waiting.splice(this.waiting.indexOf(waiter), 1);
        resolve(undefined);
        this.advance();
      };
      const leave = () => {
        this.taken -= count;
        this.advance();
      };
      const admit = () => {
        signal?.removeEventListener("abort", giveUp);
        resolve(leave);
      };
      const waiter = { count, admit };
      signal?.addEventListener("abort", giveUp);
      this.waiting.push(waiter);
      this.advance();
    });
  }

  private advance(): void {
    for (let next = this.waiting[0]; next; next = this.waiting[0]) {
      if (this.taken > 0 && this.taken + next.count > this.places) return;
      this.waiting.shift();
      this.taken += next.count;
      next.admit();
    }
  }
}
