import type { PlanDocument } from "../../store/document.ts";
import { useStore } from "../hooks.ts";
import { verdictOf } from "../verdict.ts";
import { Differences } from "./Differences.tsx";
import { Pending } from "./parts.tsx";
import { useAnswer } from "./use-answer.ts";

export function ComparePanel() {
  const store = useStore();
  const [all, open] = [store.scenarios.all.value, store.scenario.value];
  const others = all.filter((other) => other !== open);
  const rival = others.find(({ scenario }) => scenario === store.viewState.rival.value) ?? others[0];
  if (open && rival) return <Pair pair={store.studyClient.inOrder(open, rival)} />;
  return (
    <section class="block">
      <h3>What if?</h3>
      <p class="hint">
        Copy this scenario and change the copy. Here you then see how the two differ, in figures and on the
        map.
      </p>
      <div class="actions">
        <button type="button" onClick={() => store.scenarios.copy()}>
          Copy this scenario
        </button>
      </div>
    </section>
  );
}

function Pair({ pair: [before, after] }: { pair: [PlanDocument, PlanDocument] }) {
  const store = useStore();
  const { scenarios, viewState } = store;
  const outcomes = [before, after].map((document) => store.solver.resultCache.currentOf(document)?.outcome);
  const answer = useAnswer(
    () => store.studyClient.compare(before, after),
    [before.plan, after.plan, ...outcomes],
  );
  const saving = answer.value?.phrase;
  // The map is the open scenario's, so one of the two is always open.
  const choose = ([from, to]: (PlanDocument | undefined)[]) => {
    const [all, staysOpen] = [scenarios.all.value, from === store.scenario.value];
    if (!from || !to) return;
    viewState.rival.value = (staysOpen ? to : from).scenario;
    store.studyClient.comparesBackwards.value = all.indexOf(from) > all.indexOf(to);
    if (!staysOpen) scenarios.show(all.indexOf(to));
  };
  return (
    <>
      <section class="block">
        <div class="pair">
          <Side
            label="From"
            document={before}
            onChange={(chosen) => choose([chosen, chosen === after ? before : after])}
          />
          <Side
            label="To"
            document={after}
            onChange={(chosen) => choose([chosen === before ? after : before, chosen])}
          />
        </div>
        <Pending answer={answer} doing="Comparing" />
        {saving && (
          <p class="finding" role="status">
            Against {before.name}, {after.name} <strong>{saving}</strong>.
          </p>
        )}
      </section>
      {answer.value && <Differences comparison={answer.value} names={[before.name, after.name]} />}
    </>
  );
}

function Side({
  label,
  document,
  onChange,
}: {
  label: string;
  document: PlanDocument;
  onChange: (chosen: PlanDocument | undefined) => void;
}) {
  const store = useStore();
  const [all, outcome] = [store.scenarios.all.value, store.solver.resultCache.currentOf(document)?.outcome];
  const isOpen = document === store.scenario.value;
  const isSolving = isOpen ? store.solver.running : store.scenarios.solving.value === document.problem;
  return (
    <div>
      <label>
        <span>{label}</span>
        <select
          value={all.indexOf(document)}
          onChange={({ currentTarget }) => onChange(all[Number(currentTarget.value)])}
        >
          {all.map(({ name }, index) => (
            <option key={name} value={index}>
              {name}
            </option>
          ))}
        </select>
      </label>
      {outcome || isSolving ? (
        <small>
          {outcome ? verdictOf(outcome)[0] : "Solving… "}
          {!outcome && !isOpen && (
            <button type="button" class="link" onClick={() => store.scenarios.stop()}>
              Stop it
            </button>
          )}
        </small>
      ) : (
        <button
          type="button"
          class="link"
          onClick={() => void (isOpen ? store.solve() : store.scenarios.solve(document))}
        >
          Solve {document.name}
        </button>
      )}
    </div>
  );
}
