import type { ComponentChildren } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";

interface ExperimentProps<T> {
  title: string;
  /** `report` takes the share that is done. */
  run: (signal: AbortSignal, report: (share: number) => void) => Promise<T>;
  /** Inputs that the next run will use. */
  knobs?: ComponentChildren;
  children: (finding: T) => ComponentChildren;
}

/** Takes seconds, so it waits to be asked. */
export function Experiment<T>({ title, run, knobs, children }: ExperimentProps<T>) {
  const [[request, setRequest], [share, setShare]] = [useState<symbol | undefined>(undefined), useState(0)];
  const { value, failure } = useAnswer(
    (signal) => request && run(signal, (done) => signal.aborted || setShare(done)),
    [request],
  );
  const [last, setLast] = useRemembered<T | undefined>("finding", undefined);
  useLayoutEffect(() => request && setLast(value), [request, value]);
  const finding = request ? value : last;
  const running = request !== undefined && value === undefined && failure === undefined;
  return (
    <section class="widget experiment" aria-label={title}>
      <header class="knobs">
        {knobs}
        <button
          type="button"
          class={running ? "primary stop" : "primary"}
          onClick={() => {
            setShare(0);
            setRequest(running ? undefined : Symbol());
          }}
        >
          {running ? "Stop" : "Run"}
        </button>
        {running ? <progress aria-label="Done so far" value={share} /> : <strong>{title}</strong>}
      </header>
      {failure !== undefined && (
        <p class="setback" role="alert">
          {failure}
        </p>
      )}
      {finding !== undefined && <div class="outcome">{children(finding)}</div>}
    </section>
  );
}

/** One after another, until the signal says otherwise. */
export async function inTurn<Task, Result>(
  tasks: Task[],
  signal: AbortSignal,
  report: (share: number) => void,
  perform: (task: Task) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const task of tasks) {
    signal.throwIfAborted();
    results.push(await perform(task));
    report(results.length / tasks.length);
  }
  return results;
}
