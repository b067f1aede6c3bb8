// What the study panels share.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { formatNumber } from "../format.ts";
import { useStore } from "../hooks.ts";
import type { Answer } from "./use-answer.ts";

const FIRST_SHOWN = 12;
const MORE_SHOWN = 100;

/** In place of an answer that has not come. */
export function Pending({ answer, doing }: { answer: Answer<unknown>; doing: string }) {
  if (answer.failure !== undefined) return <p class="warning failure">{answer.failure}</p>;
  return "value" in answer ? null : <p class="hint working">{doing}…</p>;
}

/** In place of a study that has no design to look at. */
export function NeedsDesign() {
  const store = useStore();
  if (store.solver.running) return <p class="hint working">Solving…</p>;
  if (store.currentOutcome.value?.status === "infeasible") {
    return (
      <p class="hint">
        No design is possible.{" "}
        <button type="button" class="link" onClick={() => (store.viewState.panel.value = "result")}>
          See why
        </button>
      </p>
    );
  }
  return (
    <>
      <p class="hint">This needs a design of the plan as it stands.</p>
      <div class="actions">
        <button type="button" onClick={() => void store.solve()}>
          Solve the plan
        </button>
      </div>
    </>
  );
}

interface GrowingProps<T> {
  items: T[];
  first?: number;
  children: (shown: T[]) => ComponentChildren;
}

/** Shows the top of a long list, and more on request. */
export function Growing<T>({ items, first = FIRST_SHOWN, children }: GrowingProps<T>) {
  const [count, setCount] = useState(first);
  return (
    <>
      {children(items.slice(0, count))}
      {items.length > count && (
        <button type="button" class="quiet more" onClick={() => setCount(count + MORE_SHOWN)}>
          Show more of the {formatNumber(items.length)}
        </button>
      )}
    </>
  );
}
