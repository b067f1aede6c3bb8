import type { Description } from "../engine/core-types.ts";
import type { Answer, Comparison, Solution } from "../store/solution.ts";
import { formatSeconds, formatShare } from "./format.ts";
import { useDescriptionOf, useStore, useUnits } from "./hooks.ts";
import { verdictOf } from "./verdict.ts";

/** The result against the baselines, against every method, or against another solver. */
export function Comparisons({ solution }: { solution: Solution }) {
  const [{ comparisons, document, phase }, description] = [solution, useDescriptionOf(solution)];
  if (phase !== "done") return null;
  return (
    <section class="block" aria-label="Comparisons">
      {comparisons.length > 0 && (
        <>
          <h3>{document.kind === "model" ? "Second opinion" : "Against other methods"}</h3>
          <dl class="facts comparisons">
            {comparisons.map((comparison) => (
              <Line key={comparison.label} {...comparison} description={description} />
            ))}
          </dl>
        </>
      )}
      <NextStep solution={solution} />
    </section>
  );
}

function NextStep({ solution: { comparisons, document } }: { solution: Solution }) {
  const store = useStore();
  const [{ solver }, description, settings] = [store, store.description.value, store.solveSettings.value];
  const running = comparisons.some(({ answer }) => !answer);
  const action = (label: string, act: () => unknown) => (
    <button type="button" onClick={act}>
      {label}
    </button>
  );
  if (document.kind === "model") {
    return running
      ? null
      : action("Ask microlp for a second opinion", () => solver.askMicrolp(document, settings));
  }
  if (running) return action("Cancel the comparison", () => solver.stop());
  if (store.isStale.value || comparisons.length >= description.methods.length - 1) return null;
  return action("Compare all methods", () => solver.compare(description, description.methods, settings));
}

function Line({ label, answer, description }: Comparison & { description: Description }) {
  const outcome = answer && "outcome" in answer ? answer.outcome : undefined;
  return (
    <div class={answer && !outcome ? "wide" : undefined}>
      <dt>
        {label}
        <small>
          {answer && "failure" in answer && answer.failure}
          {outcome?.gap != null && `gap ${formatShare(outcome.gap)} · `}
          {outcome && formatSeconds(outcome.seconds)}
        </small>
      </dt>
      <dd>{answer ? <Difference answer={answer} description={description} /> : <small>Solving…</small>}</dd>
    </div>
  );
}

function Difference({ answer, description }: { answer: Answer; description: Description }) {
  const units = useUnits();
  if ("failure" in answer) return null;
  const { objective: spec } = description;
  const { outcome, saving } = answer;
  const amount = (value: number) => units.parts(value, spec.unit)[0];
  return (
    <>
      {outcome.objective !== null && amount(outcome.objective)}
      <small class={saving && saving.amount > 0 ? "gain" : undefined}>
        {saving ? `ours ${units.saving(saving)}` : verdictOf(outcome)[0]}
      </small>
    </>
  );
}
