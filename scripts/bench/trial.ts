// What is measured of one engine on one case.

/** Both engines stop at this gap. */
export const PROVED_GAP = 1e-4;
const NEAR_GAP = 0.01;
/** An engine solves a case for this long before it is timed, which warms its JavaScript and its memory. */
const WARM_UP_SECONDS = 0.2;

/** Left to itself, V8 takes seconds to optimise the hot code of either engine. With these it does so on loading. */
export const COMPILE_IN_FULL = ["--no-liftoff", "--no-wasm-lazy-compilation"];

/** Times are in seconds from handing over the text of the case. What was never reached is null. */
export interface Trial {
  objective: number | null;
  gap: number | null;
  toFirstDesign: number | null;
  toOnePercent: number | null;
  toProof: number | null;
  /** The size of the WebAssembly memory, which never shrinks. */
  memoryBytes: number | null;
}

export const NOTHING: Trial = {
  objective: null,
  gap: null,
  toFirstDesign: null,
  toOnePercent: null,
  toProof: null,
  memoryBytes: null,
};

/** Follows a solve from the moment that it is made. */
export class Stopwatch {
  private readonly start = performance.now();
  private readonly trial = { ...NOTHING };

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  note(objective: number | null, gap: number | null): void {
    if (objective === null) return;
    Object.assign(this.trial, { objective, gap });
    this.trial.toFirstDesign ??= this.seconds;
    if (gap !== null && gap <= NEAR_GAP) this.trial.toOnePercent ??= this.seconds;
  }

  finish(isProved: boolean, memoryBytes: number): Trial {
    return { ...this.trial, toProof: isProved ? this.seconds : null, memoryBytes };
  }
}

export async function whenWarm(
  solve: (timeLimit: number) => Promise<Trial> | Trial,
  timeLimit: number,
): Promise<Trial> {
  const warming = new Stopwatch();
  while (warming.seconds < WARM_UP_SECONDS) await solve(WARM_UP_SECONDS);
  return solve(timeLimit);
}
