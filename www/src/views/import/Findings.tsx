import type { Description, Field, Problem } from "../../engine/core-types.ts";
import { describePlace } from "../../engine/errors.ts";
import { assumptionsOf } from "../../store/assumed.ts";
import type { ImportStep } from "../../store/importer.ts";
import { settingsFor } from "../../engine/settings.ts";
import { Assumptions } from "../Assumptions.tsx";
import { Units } from "../format.ts";
import { useStore } from "../hooks.ts";
import { Setting } from "../Setting.tsx";
import { Asking } from "./Asking.tsx";

/** What the import needs from the user, and what it has to tell. */
export function Findings({
  step: { imported, failure, options },
  description,
}: {
  step: ImportStep;
  description: Description;
}) {
  const { importer } = useStore().intake;
  const { plan, questions, notes } = imported;
  const isDecisive = ({ name }: Field) =>
    description.settings.some(({ only_where: when }) => when?.[0] === name);
  const isAsked = (field: Field) =>
    (field.group === "" && (field.default === null || field.unit.quantity === "money")) ||
    field.only_where !== null ||
    isDecisive(field) ||
    field.name === "units" ||
    Object.hasOwn(options.settings ?? {}, field.name) ||
    imported.problems.some(({ place }) => place.setting === field.name);
  const settings = settingsFor(description, plan).filter(isAsked);
  const isBesideItsInput = ({ place }: Problem) =>
    place.question !== undefined || settings.some(({ name }) => name === place.setting);
  const problems = imported.problems.filter((problem) => !isBesideItsInput(problem));
  return (
    <aside class="findings" aria-label="Findings">
      {failure !== undefined && (
        <p class="block problems failure" role="alert">
          {failure}
        </p>
      )}
      {questions.length > 0 && (
        <section class="block problems mild">
          <h3>{questions.some(({ answer }) => answer === null) ? "Please answer" : "Please check"}</h3>
          {questions.map((question) => (
            <Asking key={question.key} question={question} />
          ))}
        </section>
      )}
      {problems.length > 0 && (
        <section class="block problems" role="alert">
          <h3>{problems.length === 1 ? "One problem" : `${problems.length} problems`}</h3>
          <Remarks remarks={problems} />
        </section>
      )}
      <section class="block">
        <h3>Settings</h3>
        {settings.map((field) => (
          <Setting
            key={field.name}
            field={field}
            plan={plan}
            units={new Units(description, plan)}
            problems={imported.problems}
            onCommit={(cell) => importer.correct("settings", { [field.name]: cell ?? undefined })}
          />
        ))}
      </section>
      {assumptionsOf(plan).length > 0 && (
        <section class="block">
          <h3>Assumed</h3>
          <Assumptions plan={plan} description={description} />
        </section>
      )}
      {notes.length > 0 && (
        <section class="block">
          <h3>Notes</h3>
          <Remarks remarks={notes} />
        </section>
      )}
    </aside>
  );
}

function Remarks({ remarks }: { remarks: Problem[] }) {
  return (
    <ul class="remarks">
      {remarks.map(({ place, message }, index) => (
        <li key={index}>
          <strong>{describePlace(place)}</strong>
          {message}
        </li>
      ))}
    </ul>
  );
}
