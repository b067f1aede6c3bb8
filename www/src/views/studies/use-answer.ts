import { useEffect, useMemo, useState } from "preact/hooks";
import type { Problem } from "../../engine/core-types.ts";
import { InputError, messageOf } from "../../engine/errors.ts";
import type { Designed } from "../../store/study-client.ts";
import type { Overlay } from "../../store/view-state.ts";
import { useStore } from "../hooks.ts";

/** With neither member, it is still awaited. */
export interface Answer<T> {
  value?: T;
  failure?: string;
  /** Where the failure is bad input. */
  problems?: Problem[];
}

/** Asks again whenever `inputs` change, and aborts the earlier question. No answer outlives its inputs. */
export function useAnswer<T>(
  ask: (signal: AbortSignal) => Promise<T> | undefined,
  inputs: unknown[],
): Answer<T> {
  const question = useMemo(Symbol, inputs);
  const [last, setLast] = useState<(Answer<T> & { question: symbol }) | undefined>(undefined);
  useEffect(() => {
    const control = new AbortController();
    const settle = (answer: Answer<T>) => {
      if (!control.signal.aborted) setLast({ ...answer, question });
    };
    ask(control.signal)?.then(
      (value) => settle({ value }),
      (error: unknown) =>
        settle({ failure: messageOf(error), problems: error instanceof InputError ? error.problems : [] }),
    );
    return () => control.abort();
  }, [question]);
  return last?.question === question ? last : {};
}

/** The open scenario with its design, while that fits the plan. */
export function useDesign(): Designed | undefined {
  const store = useStore();
  const [document, outcome] = [store.scenario.value, store.design.value];
  return useMemo(() => document && outcome && { document, outcome }, [document?.plan, outcome]);
}

/** Lays something over the map for as long as the view is in sight. */
export function useOverlay(make: () => Overlay | undefined, inputs: unknown[]): void {
  const { overlay } = useStore().viewState;
  useEffect(() => {
    const own = (overlay.value = make());
    return () => {
      if (overlay.peek() === own) overlay.value = undefined;
    };
  }, inputs);
}
