interface Stoppable<T> {
  finished: Promise<T>;
  stop(): void;
}

/** Waits for a run, and stops it if the signal is aborted meanwhile. */
export async function stoppable<T>(run: Stoppable<T>, signal: AbortSignal | undefined): Promise<T> {
  const stop = () => run.stop();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  try {
    return await run.finished;
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}
