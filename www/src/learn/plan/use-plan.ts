import { useMemo } from "preact/hooks";
import type { Description, Plan, Problem, View } from "../../engine/core-types.ts";
import { InputError } from "../../engine/errors.ts";
import { planSource } from "../../engine/source.ts";
import { describePlan } from "../../store/document.ts";
import { Units } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import type { Subject } from "../../views/map/overlay.ts";
import { placeGround } from "../../views/map/scene.ts";
import { type Answer, useAnswer } from "../../views/studies/use-answer.ts";

const MAX_NAMED = 20;

export function useDescription(plan: Plan): { description: Description; units: Units } {
  const { descriptions } = useWorkbench().store;
  const description = describePlan(descriptions, plan);
  return useMemo(() => ({ description, units: new Units(description, plan) }), [plan]);
}

/** The bare plan on its map, or what is wrong with it. */
export function useBarePlan(plan: Plan): Answer<{ subject?: Subject; problems: Problem[] }> {
  const [{ engine }, { description }] = [useWorkbench(), useDescription(plan)];
  return useAnswer(async () => {
    try {
      const { places, report, generated } = await engine.inspect(planSource(plan));
      const tables = { ...plan.tables, ...generated };
      return {
        subject: { ground: placeGround(places), view: withNames(report.view), tables, description },
        problems: [],
      };
    } catch (error) {
      if (error instanceof InputError) return { problems: error.problems };
      throw error;
    }
  }, [plan]);
}

/** The sentences speak of places by name, so a small plan shows them all. */
function withNames(view: View): View {
  const layers = view.layers.map((layer) =>
    layer.shape.type === "points" && layer.items.rows.length <= MAX_NAMED ? { ...layer, named: true } : layer,
  );
  return { ...view, layers };
}
