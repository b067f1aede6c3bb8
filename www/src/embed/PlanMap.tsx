import type { ComponentChild } from "preact";
import type { Plan } from "../engine/core-types.ts";
import { settingsFor } from "../engine/settings.ts";
import { describeRefusal } from "../learn/parts.tsx";
import { LessonMap } from "../learn/plan/LessonMap.tsx";
import { formatShare } from "../views/format.ts";
import { useStore, useUnits } from "../views/hooks.ts";
import { useSubject } from "../views/map/use-scene.ts";
import { PlanSetting } from "../views/SettingsPanel.tsx";
import { SolveButton } from "../views/Toolbar.tsx";
import { restsOnPlaceholders, stateOf } from "../views/verdict.ts";

interface PlanMapProps {
  plan: Plan;
  settings: string[];
  opener: (plan: Plan) => ComponentChild;
}

/** The view "map": a few settings, the design on its map, and how good it is. */
export function PlanMap({ plan, settings, opener }: PlanMapProps) {
  const [store, units, subject] = [useStore(), useUnits(), useSubject()];
  const description = store.description.value;
  const [problem] = store.problems.value;
  const applying = settingsFor(description, plan);
  const offered = settings.flatMap((name) => applying.filter((field) => field.name === name));
  return (
    <section class="widget plan-map" aria-label={plan.title ?? description.title}>
      <header class="knobs">
        {offered.length === 0 && <strong>{plan.title ?? description.question}</strong>}
        {offered.map((field) => (
          <PlanSetting key={field.name} field={field} />
        ))}
        {opener(plan)}
      </header>
      {problem && (
        <p class="setback" role="alert">
          {describeRefusal(problem, description)}
        </p>
      )}
      <div class="stage">
        {subject && <LessonMap subject={subject} units={units} isTarget={() => true} hasSlider />}
      </div>
      <footer>
        <Standing />
        <SolveButton />
      </footer>
    </section>
  );
}

function Standing() {
  const [store, units] = [useStore(), useUnits()];
  const [solution, { objective: spec, question }] = [store.solution.value, store.description.value];
  if (!solution) return <p>{question}</p>;
  const {
    verdict,
    tone,
    latest: { objective, gap },
  } = stateOf(solution);
  const isStale = store.isStale.value && !store.solver.running;
  return (
    <div>
      <span class={`badge ${isStale ? "caution" : tone}`} role="status">
        {isStale ? "Out of date" : verdict}
      </span>
      {objective !== null && (
        <p class={isStale ? "stale" : undefined}>
          {spec.label}{" "}
          <output aria-label={spec.label} aria-live="off">
            {units.format(objective, spec.unit)}
          </output>
          {gap !== null && !solution.outcome && <small> with a gap of {formatShare(gap)}</small>}
          {solution.outcome && restsOnPlaceholders(solution.outcome) && <small> at placeholder prices</small>}
        </p>
      )}
      {solution.outcome?.reasons.map((reason) => (
        <p key={reason}>{reason}</p>
      ))}
    </div>
  );
}
