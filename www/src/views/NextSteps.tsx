import { useStore } from "./hooks.ts";

/** The planners that can take this design further. */
export function NextSteps() {
  const store = useStore();
  const [plan, design] = [store.plan.value, store.design.value];
  const steps = store.solution.value?.report?.next_steps ?? [];
  if (!plan || !design || steps.length === 0 || store.solver.running) return null;
  return (
    <section class="block next-steps" aria-label="Next step">
      <h3>Next step</h3>
      {steps.map(({ planner, label }) => (
        <button key={planner} type="button" onClick={() => void store.intake.handOver(plan, design, planner)}>
          {label}
          <small>{store.descriptions.find(({ name }) => name === planner)?.title}</small>
        </button>
      ))}
    </section>
  );
}
