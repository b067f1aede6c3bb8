import { scaleLinear } from "d3-scale";
import { useState } from "preact/hooks";
import type { Field, Plan } from "../../engine/core-types.ts";
import { sweepable } from "../../engine/sweep-run.ts";
import { cellOf, itemsOf } from "../../store/rows.ts";
import { figuresBeside } from "../../engine/settings.ts";
import type { Sweep } from "../../store/sweeper.ts";
import { ChartBlock } from "../charts/ChartBlock.tsx";
import { displayFactor, editText, formatShare, parseText, storedValue } from "../format.ts";
import { useStore, useUnits } from "../hooks.ts";
import { verdictOf } from "../verdict.ts";
import { sweepChart, tradeoffChart } from "./sweep-chart.ts";

const MAX_POINTS = 50;
const USUAL_POINTS = 6;
const SECONDS_PER_POINT = [2, 5, 30, 120];
/** As in 1,500 or 25,000, with no space or semicolon to tell which commas part the values. */
const UNCLEAR_COMMA = /^(?!.*[\s;])(.*,0\d|(.*,)?[1-9],\d{3})/;

export function SweepPanel() {
  const sweep = useStore().sweeper.sweep.value;
  return (
    <>
      <SweepForm key={sweep?.field} sweep={sweep} />
      {sweep && <Points sweep={sweep} />}
    </>
  );
}

function SweepForm({ sweep }: { sweep: Sweep | undefined }) {
  const [store, units] = [useStore(), useUnits()];
  const [description, plan] = [store.description.value, store.plan.value];
  const fields = sweepable(description, plan);
  const [chosen, setField] = useState(sweep?.field);
  const field =
    fields.find((offered) => offered.name === chosen?.name) ??
    fields.find(({ tradeoff, only_where: when }) => tradeoff ?? when) ??
    fields.find(({ name }) => name === "growth");
  const [typed, setTyped] = useState(
    sweep &&
      editText(
        sweep.points.map(({ value }) => value),
        sweep.field,
      ),
  );
  const [seconds, setSeconds] = useState(sweep?.timeLimit ?? store.quietLimit);
  if (!field || !plan) return null;
  const text =
    (field.name === (chosen ?? field).name ? typed : undefined) ?? editText(usualValues(field, plan), field);
  const items = itemsOf(parseText(text, { ...field, list: true }));
  const values = [...new Set(items.filter((item) => typeof item === "number"))].sort((a, b) => a - b);
  const isUnclear = UNCLEAR_COMMA.test(text.trim());
  const isSound =
    !isUnclear &&
    items.every((item) => typeof item === "number") &&
    values.length > 0 &&
    values.length <= MAX_POINTS;
  return (
    <form
      class="block sweep-form"
      onSubmit={(event) => {
        event.preventDefault();
        if (sweep?.running) store.sweeper.stop();
        else if (isSound) void store.sweeper.start(field, values, seconds);
      }}
    >
      <label>
        <span>Setting to vary</span>
        <select
          value={field.name}
          onChange={({ currentTarget }) => {
            setField(fields.find(({ name }) => name === currentTarget.value));
            setTyped(undefined);
          }}
        >
          {fields.map(({ name, label, group }) => (
            <option key={name} value={name}>
              {group ? `${group}: ${label}` : label}
            </option>
          ))}
        </select>
      </label>
      <label>
        <span>
          Values <small>{units.name(field.unit)}</small>
        </span>
        <input
          type="text"
          value={text}
          aria-invalid={!isSound}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
      </label>
      {!isSound && (
        <p class="warning">
          {isUnclear
            ? "A comma here could part two numbers, or be within one. Put a space after each that parts two, and leave out the others."
            : `Give from 1 to ${MAX_POINTS} numbers, with commas between them.`}
        </p>
      )}
      <div class="actions">
        <select
          aria-label="Time limit for each value"
          value={seconds}
          onChange={({ currentTarget }) => setSeconds(Number(currentTarget.value))}
        >
          {SECONDS_PER_POINT.map((limit) => (
            <option key={limit} value={limit}>
              Up to {limit} s each
            </option>
          ))}
        </select>
        <button type="submit">{sweep?.running ? "Stop the sweep" : "Run the sweep"}</button>
      </div>
      {plan.sweeps?.map((study, index) => (
        <button key={index} type="button" class="link" onClick={() => void store.sweeper.startStudy(study)}>
          {study.title || study.setting}
        </button>
      ))}
    </form>
  );
}

/** The plan's own, or round numbers from half the present value to twice it. */
function usualValues(field: Field, plan: Plan): number[] {
  const { name, kind, tradeoff, unit, default: usual } = field;
  const given = plan.sweeps?.find(({ setting }) => setting === name)?.values ?? tradeoff?.values;
  if (given || kind.type !== "number") return given ?? [];
  const now = Number(cellOf(plan.settings, name) ?? usual);
  const [low, high] = now > 0 ? [now / 2, 2 * now] : [0, unit.quantity === "share" ? 1 : 10];
  return scaleLinear(
    [Math.max(kind.min, low), Math.min(kind.max, high)].map((end) => end * displayFactor(field)),
    [],
  )
    .ticks(USUAL_POINTS)
    .map((tick) => storedValue(tick, field))
    .filter((value) => !kind.whole || Number.isInteger(value));
}

function Points({ sweep }: { sweep: Sweep }) {
  const [store, units] = [useStore(), useUnits()];
  const [description, holds] = [store.description.value, store.sweeper.holds.value];
  const specs = [description.objective, ...figuresBeside(description)];
  const [plotted, setPlotted] = useState(0);
  const now = cellOf(store.plan.value?.settings, sweep.field.name) ?? sweep.field.default;
  const choiceAt = (index: number) =>
    holds
      ? {
          chosen: sweep.points[index]?.value === now,
          choose: () => void store.attempt("The point could not be opened.", () => store.sweeper.open(index)),
        }
      : undefined;
  const [spec = description.objective, tradeoff] = [specs[plotted], tradeoffChart(sweep, description, units)];
  return (
    <>
      {!holds && (
        <p class="banner">
          {sweep.document.scenario === store.document.value?.scenario
            ? "The plan has changed since this sweep."
            : `This sweep is of the scenario ${sweep.document.name}.`}{" "}
          Run it again to open its points.
        </p>
      )}
      {sweep.failure && <p class="block warning failure">{sweep.failure}</p>}
      <ChartBlock graphic={sweepChart(sweep, spec, description, units, choiceAt)} />
      {tradeoff && <ChartBlock graphic={tradeoff} />}
      <section class="block" aria-label="Points" aria-busy={sweep.running}>
        <table class="figure-table points">
          <thead>
            <tr>
              <th scope="col">{sweep.field.label}</th>
              <th scope="col">
                <select
                  aria-label="Figure to plot"
                  value={plotted}
                  onChange={({ currentTarget }) => setPlotted(Number(currentTarget.value))}
                >
                  {specs.map(({ label }, index) => (
                    <option key={index} value={index}>
                      {label}
                    </option>
                  ))}
                </select>
              </th>
              <th scope="col">Gap</th>
            </tr>
          </thead>
          <tbody>
            {sweep.points.map(({ value, outcome }, index) => {
              const [choice, name] = [outcome && choiceAt(index), units.given(value, sweep.field.unit)];
              const figure = plotted === 0 ? outcome?.objective : outcome?.figures[spec.name];
              return (
                <tr key={value} class={choice?.chosen ? "chosen" : undefined}>
                  <th scope="row">
                    <button type="button" class="link" disabled={!choice} onClick={() => choice?.choose()}>
                      {name}
                    </button>
                  </th>
                  <td>
                    {figure != null
                      ? units.parts(figure, spec.unit)[0]
                      : outcome?.objective === null
                        ? verdictOf(outcome)[0]
                        : sweep.running
                          ? "…"
                          : "–"}
                  </td>
                  <td>{outcome?.gap != null && formatShare(outcome.gap)}</td>
                </tr>
              );
            })}
          </tbody>
        </table>
      </section>
    </>
  );
}
