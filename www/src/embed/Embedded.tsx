import type { ReadonlySignal } from "@preact/signals";
import type { Outcome, Plan } from "../engine/core-types.ts";
import { PlanSteps } from "../learn/plan/PlanSteps.tsx";
import { App } from "../screens/App.tsx";
import type { Catalogue } from "../screens/catalogue.ts";
import { FIRST_SCENARIO } from "../store/scenarios.ts";
import { LONGEST_FRAGMENT, toFragment } from "../store/share.ts";
import { DARK } from "../styles/palette.ts";
import { usePalette, useWorkbench } from "../views/hooks.ts";
import { NoticeBar } from "../views/NoticeBar.tsx";
import { useAnswer } from "../views/studies/use-answer.ts";
import { PlanMap } from "./PlanMap.tsx";
import type { Request } from "./request.ts";

const OPEN = "Open in the workbench";

/** Undefined while the plan is on its way. */
export type Opening = Request | { failure: string } | undefined;

interface EmbeddedProps {
  opening: ReadonlySignal<Opening>;
  catalogue: Catalogue;
  openHere: ((plan: Plan) => void) | undefined;
  onTraced: (outcome: Outcome) => void;
}

export function Embedded({ opening: { value: opening }, catalogue, openHere, onTraced }: EmbeddedProps) {
  const [{ store }, palette] = [useWorkbench(), usePalette()];
  const plan = store.plan.value;
  if (!opening)
    return (
      <div class="placeholder" role="status">
        Loading the planner…
      </div>
    );
  const request = "failure" in opening ? undefined : opening;
  if (request?.view === "full") return <App catalogue={catalogue} />;

  const opener = (plan: Plan) =>
    openHere ? (
      <button type="button" class="link aside" onClick={() => openHere(plan)}>
        {OPEN}
      </button>
    ) : (
      <SiteLink plan={plan} />
    );
  return (
    <div class={palette === DARK ? "app guest compact dark" : "app guest compact"}>
      {"failure" in opening && (
        <p class="widget setback" role="alert">
          {opening.failure}
        </p>
      )}
      {plan && request?.view === "steps" && <PlanSteps {...request} {...{ plan, opener, onTraced }} />}
      {plan && request?.view === "map" && (
        <PlanMap plan={plan} settings={request.settings ?? []} opener={opener} />
      )}
      {request && <NoticeBar />}
    </div>
  );
}

/** A share link to the site that the script came from. A plan that is too large for one has none. */
function SiteLink({ plan }: { plan: Plan }) {
  const { store, address } = useWorkbench();
  const { value: fragment } = useAnswer(
    () => toFragment({ name: FIRST_SCENARIO, plan, present: undefined }, undefined, store.description.value),
    [plan],
  );
  if (fragment === undefined || fragment.length > LONGEST_FRAGMENT) return null;
  return (
    <a class="aside" href={address + fragment} target="_blank">
      {OPEN}
    </a>
  );
}
