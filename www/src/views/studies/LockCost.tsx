import { useStore } from "../hooks.ts";
import { TrialLine } from "./TrialLine.tsx";
import { useDesign } from "./use-answer.ts";

const MAX_LISTED = 6;

/** The plan's locks and pins, and what they cost together. */
export function LockCost() {
  const [store, design] = [useStore(), useDesign()];
  const locks = store.locks.value;
  if (locks.length === 0) return null;
  return (
    <section class="block" aria-label="Locks">
      <h3>
        Locks <small>{locks.length}</small>
      </h3>
      <ul class="chips">
        {locks.slice(0, MAX_LISTED).map(({ table, row, id, state }) => (
          <li key={`${table} ${row}`}>
            <button type="button" onClick={() => (store.selection.value = { table, row })}>
              {id} <small>{state}</small>
            </button>
          </li>
        ))}
      </ul>
      {design && (
        <TrialLine
          action={locks.length === 1 ? "Keeping the lock" : "Keeping the locks"}
          run={(signal) => store.studyClient.lockCost(design, null, signal)}
          inputs={[design]}
        />
      )}
    </section>
  );
}
