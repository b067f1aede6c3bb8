import { Plot, type PlotLine } from "./charts/Plot.tsx";
import { useStore } from "./hooks.ts";

/** The two figures that a setting weighs against each other, as it moves. */
export function Tradeoff() {
  const store = useStore();
  const [{ settings, figures }, plan, sweep] = [
    store.description.value,
    store.plan.value,
    store.sweeper.sweep.value,
  ];
  const field = settings.find(({ tradeoff }) => tradeoff);
  if (!field?.tradeoff || !plan) return null;
  const { values } = field.tradeoff;

  const lines = field.tradeoff.figures.map((name, index): PlotLine => ({
    label: figures.find((figure) => figure.name === name)?.label ?? name,
    tone: index === 0 ? "attention" : "primary",
    points: (sweep?.points ?? []).flatMap(({ value, figures }) =>
      figures[name] === undefined ? [] : [[value, 100 * figures[name]]],
    ),
  }));
  const highest = Math.max(1, ...lines.flatMap(({ points }) => points.map(([, percent]) => percent)));
  return (
    <section class="block" aria-label="Trade-off">
      <h3>
        The trade-off <small>{sweep?.running ? "Solving…" : sweep && "%"}</small>
      </h3>
      {sweep ? (
        <Plot
          title="The trade-off"
          across={field.label}
          lines={lines}
          xDomain={[values[0] ?? 0, values.at(-1) ?? 1]}
          yDomain={[0, highest]}
        />
      ) : (
        <button type="button" onClick={() => void store.sweeper.start(plan, field, values)}>
          Try other values of {field.label.toLowerCase()}
        </button>
      )}
      {sweep?.failure && <p class="warning">{sweep.failure}</p>}
    </section>
  );
}
