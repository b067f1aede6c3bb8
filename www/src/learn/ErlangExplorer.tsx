import type { Loss } from "../engine/core-types.ts";
import { FittedChart } from "../views/charts/ChartBlock.tsx";
import { plot, type PlotLine, rangeOf } from "../views/charts/plot.tsx";
import { formatCount, formatNumber, formatShare } from "../views/format.ts";
import { useWorkbench } from "../views/hooks.ts";
import { useAnswer } from "../views/studies/use-answer.ts";
import { useRemembered } from "./memory.ts";
import { NumberInput, Slider, useLast, Waiting } from "./parts.tsx";

const CIRCUITS_PER_DS1 = 24;
const MAX_DS1S = 16;
const MAX_ERLANGS = 400;

/** Blocking, overflow, and the falling worth of one more DS1. */
export function ErlangExplorer() {
  const { teaching } = useWorkbench().engine;
  const [[erlangs, setErlangs], [ds1s, setDs1s]] = [useRemembered("erlangs", 100), useRemembered("DS1s", 3)];
  const [[rent, setRent], [toll, setToll]] = [useRemembered("rent", 285), useRemembered("toll", 25)];
  const answer = useAnswer(() => teaching.losses(erlangs, CIRCUITS_PER_DS1, MAX_DS1S + 1), [erlangs]);
  const losses = useLast(answer.value);
  return (
    <section class="widget experiment" aria-label="Erlang B explorer">
      <header class="knobs">
        <Slider label="Erlangs offered" value={erlangs} least={0} most={MAX_ERLANGS} onChange={setErlangs} />
        <Slider label="DS1s" value={ds1s} least={0} most={MAX_DS1S} step={1} onChange={setDs1s} />
        <NumberInput label="$ a month per DS1" value={rent} least={0} most={1e6} onChange={setRent} />
        <NumberInput label="$ per Erlang overflowing" value={toll} least={0} most={1e6} onChange={setToll} />
      </header>
      <Waiting done={answer.value !== undefined} failure={answer.failure}>
        {losses && <Curves {...{ losses, ds1s, rent, toll }} />}
      </Waiting>
    </section>
  );
}

function Curves({ losses, ds1s, rent, toll }: { losses: Loss[]; ds1s: number; rent: number; toll: number }) {
  const relief = (count: number) => (losses[count]?.overflow ?? 0) - (losses[count + 1]?.overflow ?? 0);
  const chart = (title: string, valueAt: (loss: Loss, count: number) => number, other?: PlotLine) => {
    const points = losses.slice(0, -1).map((loss, count): [number, number] => [count, valueAt(loss, count)]);
    const lines: PlotLine[] = [{ label: "Its worth", tone: "primary", points }, ...(other ? [other] : [])];
    const dots = points.slice(ds1s, ds1s + 1).map((at) => ({ at, label: formatCount(ds1s, "DS1") }));
    const spec = { lines, dots, across: "DS1s", counted: true, height: 170, yDomain: rangeOf(lines, [0]) };
    return (
      <div>
        <strong>{title}</strong>
        <FittedChart graphic={plot(title, "", { ...spec, xDomain: [0, MAX_DS1S] })} />
      </div>
    );
  };
  const { circuits = 0, blocking = 0, overflow = 0 } = losses[ds1s] ?? {};
  const worth = toll * relief(ds1s);
  const tidy = (value: number) => formatNumber(Math.round(100 * value) / 100);
  return (
    <div class="outcome">
      <p class="sentence" role="status">
        {formatCount(circuits, "circuit")} block {formatShare(blocking)} of the calls, so {tidy(overflow)}{" "}
        Erlangs overflow. One more DS1 would carry {tidy(relief(ds1s))} of them and save $
        {formatNumber(Math.round(worth))} a month, which {worth > rent ? "pays" : "does not pay"} its rent.
      </p>
      <div class="trio">
        {chart("Blocking, in %", ({ blocking }) => 100 * blocking)}
        {chart("Overflow, in Erlangs", ({ overflow }) => overflow)}
        {chart("One more DS1, in $ a month", (_, count) => toll * relief(count), {
          label: "Its rent",
          tone: "attention",
          points: [
            [0, rent],
            [MAX_DS1S, rent],
          ],
        })}
      </div>
    </div>
  );
}
