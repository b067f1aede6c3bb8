import type { ComponentChild } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import type { LayerStyle, Outcome, Plan, Trace } from "../../engine/core-types.ts";
import { planSource } from "../../engine/source.ts";
import { setSetting } from "../../store/edits.ts";
import { settingsFor } from "../../engine/settings.ts";
import { optionsOf } from "../../store/solver.ts";
import type { Units } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import type { Subject } from "../../views/map/overlay.ts";
import { Setting } from "../../views/Setting.tsx";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";
import { Choice, describeRefusal, NumberInput, useLast, Waiting } from "../parts.tsx";
import { type Moment, Player } from "../player/Player.tsx";
import { keyOf } from "../player/replay.ts";
import { LessonMap, Spots } from "./LessonMap.tsx";
import { stepView } from "./step-view.ts";
import { useBarePlan, useDescription } from "./use-plan.ts";

const SECONDS = 10;
const MAX_LISTED = 200;

interface PlanStepsProps {
  plan: Plan;
  method: string;
  iterations?: number | undefined;
  /** The names of those that the reader may change. */
  settings?: string[] | undefined;
  timeLimit?: number | undefined;
  /** What opens the plan, as the reader has changed it, in a workbench. */
  opener?: (plan: Plan) => ComponentChild;
  onTraced?: (outcome: Outcome) => void;
}

/** A planner's method, step by step on its map. */
export function PlanSteps({
  plan: given,
  method: first,
  iterations,
  settings = [],
  timeLimit = SECONDS,
  opener,
  onTraced,
}: PlanStepsProps) {
  const { engine } = useWorkbench();
  const [[plan, setPlan], [method, setMethod], [seed, setSeed]] = [
    useRemembered("plan", given),
    useRemembered("method", first),
    useRemembered("seed", 1),
  ];
  const [{ description, units }, bare] = [useDescription(plan), useBarePlan(plan)];
  const { subject, problems = [] } = bare.value ?? {};
  const traced = useAnswer(
    (signal) => {
      const options = { ...optionsOf({ method, timeLimit, iterations }), seed };
      return (
        subject &&
        engine.teaching.trace(planSource(plan), options, signal).then((run) => ({ ...run, subject }))
      );
    },
    [subject, method, seed],
  );
  useEffect(() => traced.value && onTraced?.(traced.value.outcome), [traced.value]);
  const shown = useLast(traced.value);
  const failure =
    bare.failure ?? traced.failure ?? (problems[0] && describeRefusal(problems[0], description));
  return (
    <section class="widget" aria-label={`${description.title}, step by step`}>
      <header class="knobs">
        <Choice
          label="Method"
          value={method}
          onChange={setMethod}
          options={description.methods.map(({ name, label }) => [name, label])}
        />
        {settingsFor(description, plan)
          .filter(({ name }) => settings.includes(name))
          .map((field) => (
            <Setting
              key={field.name}
              {...{ field, plan, units, problems }}
              onCommit={(cell) => setPlan(setSetting(field, cell).apply(plan))}
            />
          ))}
        <NumberInput label="Seed" value={seed} least={0} most={1e9} step={1} onChange={setSeed} />
        {opener?.(plan)}
      </header>
      <Waiting done={traced.value !== undefined} failure={failure}>
        {shown && (
          <Player trace={shown.trace} format={(value) => units.parts(value, description.objective.unit)[0]}>
            {(moment) => <StepMap {...shown} {...moment} units={units} />}
          </Player>
        )}
      </Waiting>
    </section>
  );
}

function StepMap({
  trace,
  subject: bare,
  units,
  ...moment
}: Moment & { trace: Trace; subject: Subject; units: Units }) {
  const { step, things, replay } = moment;
  const { looks } = trace.heading;
  const subject = useMemo(
    () => ({ ...bare, view: units.reword(stepView(bare.view, looks, things, step, replay)) }),
    [things, step],
  );
  return (
    <>
      <LessonMap subject={subject} units={units} isTarget={({ shape }) => shape.type === "points"}>
        {(where) => (
          <>
            <Spots kind="considered" spots={step.considered} {...where} />
            <Spots kind="focus" spots={step.focus} {...where} />
          </>
        )}
      </LessonMap>
      <InHand {...moment} looks={looks} units={units} />
    </>
  );
}

/** The same design as the map's, with its amounts, and with what the map leaves out. */
function InHand({ step, things, looks, units }: Moment & { looks: LayerStyle[]; units: Units }) {
  const [open, setOpen] = useRemembered("is listing", false);
  const changed = new Set(open ? step.changes.map(keyOf) : []);
  const listOf = ({ kind, unit }: LayerStyle) => {
    const own = things.filter((thing) => thing.kind === kind);
    return (
      <div key={kind}>
        <dt>{units.label(kind)}</dt>
        {own.slice(0, MAX_LISTED).map((thing) => (
          <dd key={keyOf(thing)} class={changed.has(keyOf(thing)) ? "changed" : undefined}>
            {thing.name}
            <small>
              {[unit && units.format(thing.amount, unit), thing.detail].map((part) => part && ` ${part}`)}
            </small>
          </dd>
        ))}
        {own.length === 0 && <dd>None</dd>}
        {own.length > MAX_LISTED && <dd>and {own.length - MAX_LISTED} more</dd>}
      </div>
    );
  };
  return (
    <details class="in-hand" open={open} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>The design in hand, as a list</summary>
      {open && <dl>{looks.toReversed().map(listOf)}</dl>}
    </details>
  );
}
