import type { Failures } from "../../engine/core-types.ts";
import { setSetting } from "../../store/edits.ts";
import type { Designed } from "../../store/study-client.ts";
import { settingOf } from "../../engine/settings.ts";
import { useStore } from "../hooks.ts";
import { TrialLine } from "./TrialLine.tsx";

/** The kinds of failure that a design can be made to survive, by the value of the setting that asks for it. */
const LEVELS = [
  { value: "links", kind: "link", label: "Protect against any link's failure" },
  { value: "groups", kind: "group", label: "Protect against any group's too" },
];

/** For a planner that can survive failures: what that costs, and the way to more of it. */
export function Protection({ design, study }: { design: Designed; study: Failures }) {
  const store = useStore();
  const description = store.description.value;
  const field = description.settings.find(({ role }) => role === "protection");
  if (!field) return null;
  const now = settingOf(description, design.document.plan, field.name);
  const options = field.kind.type === "choice" ? field.kind.options : [];
  const offers = LEVELS.filter(
    ({ value, kind }) =>
      options.indexOf(value) > options.findIndex((option) => option === now) &&
      study.failures.some(
        (failure) => failure.kind === kind && (failure.congestion?.is_over_threshold ?? failure.lost > 0),
      ),
  );
  const protect = (value: string) => {
    store.scenarios.copy("Protected");
    void store.editAndSolve(setSetting(field, value));
  };
  if (now === field.default && offers.length === 0) return null;
  return (
    <section class="block protection" aria-label="Protection">
      {now !== field.default && (
        <TrialLine
          action="Protection"
          run={(signal) => store.studyClient.protectionCost(design, signal)}
          inputs={[design]}
        />
      )}
      {offers.map(({ value, label }) => (
        <button key={value} type="button" title="Solves a new scenario" onClick={() => protect(value)}>
          {label}
        </button>
      ))}
    </section>
  );
}
