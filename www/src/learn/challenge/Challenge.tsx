import type { Plan } from "../../engine/core-types.ts";
import type { Subject } from "../../views/map/overlay.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import type { LiveExample } from "../pages.ts";
import { Waiting } from "../parts.tsx";
import { useBarePlan } from "../plan/use-plan.ts";
import { PathGame } from "./PathGame.tsx";
import { PurchaseGame } from "./PurchaseGame.tsx";
import { RowGame } from "./RowGame.tsx";
import { solve } from "./solving.ts";

interface ChallengeProps extends Pick<LiveExample, "attributes"> {
  plan: Plan;
}

/** The student makes the main decisions, and the solver fills in the rest. `start` names a method to improve on. */
export function Challenge({ plan, attributes }: ChallengeProps) {
  const [{ engine }, bare] = [useWorkbench(), useBarePlan(plan)];
  const { game, start: method, choose, given = 0, limit = "", price = "", bought = "" } = attributes;
  const started = useAnswer(
    async (signal) => (method ? (await solve(engine, plan, signal, method)).outcome.tables : {}),
    [plan],
  );
  const [subject, start] = [bare.value?.subject, started.value];
  const gameOn = (bare: Subject, start: Plan["tables"]) => {
    if (game === "paths") return <PathGame {...{ plan, bare, start }} />;
    if (game === "purchases") return <PurchaseGame {...{ plan, bare, start, limit, price, bought }} />;
    return <RowGame {...{ plan, bare }} only={choose} given={Number(given)} />;
  };
  return (
    <section class="widget" aria-label="Beat the solver">
      <Waiting done={Boolean(subject && start)} failure={bare.failure ?? started.failure}>
        {subject && start && gameOn(subject, start)}
      </Waiting>
    </section>
  );
}
