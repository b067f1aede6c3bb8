import { useRef } from "preact/hooks";
import type { BusinessCase } from "../../engine/core-types.ts";
import { businessSettings } from "../../engine/settings.ts";
import { setSetting } from "../../store/edits.ts";
import type { Designed } from "../../store/study-client.ts";
import { ChartBlock } from "../charts/ChartBlock.tsx";
import { plannerChart } from "../charts/design.ts";
import { fileName, saveFile } from "../files.ts";
import { useStore, useUnits } from "../hooks.ts";
import { Icon } from "../Icon.tsx";
import { Setting } from "../Setting.tsx";
import { NeedsDesign, Pending } from "./parts.tsx";
import { useAnswer, useDesign } from "./use-answer.ts";

const MONEY = { quantity: "money", suffix: "" } as const;

/** What the design earns, above the inputs that this rests on. */
export function BusinessPanel() {
  const [store, units, design] = [useStore(), useUnits(), useDesign()];
  const answer = useAnswer(() => design && store.studyClient.business(design), [design]);
  // The last figures stay until the next come, so that the inputs do not jump under the pointer.
  const last = useRef<BusinessCase | undefined>(undefined);
  const found = (last.current = design ? (answer.value ?? last.current) : undefined);
  const isInInputs = answer.problems?.some(({ place }) => place.setting) ?? false;
  return (
    <>
      {design && found && (answer.failure === undefined || isInInputs) ? (
        <div class={answer.value ? "business" : "business outdated"} aria-busy={!answer.value && !isInInputs}>
          <Findings found={found} design={design} />
        </div>
      ) : (
        <section class="block">
          {design ? <Pending answer={answer} doing="Working it out" /> : <NeedsDesign />}
        </section>
      )}
      <section class="block terms" aria-label="Inputs of the business case">
        <h3>Inputs</h3>
        {businessSettings(store.description.value).map((field) => (
          <Setting
            key={field.name}
            field={field}
            plan={store.plan.value}
            units={units}
            problems={answer.problems ?? []}
            isPlaceholder={found?.stated.some(
              ({ name, is_placeholder }) => name === field.name && is_placeholder,
            )}
            onCommit={(cell) => store.edit(setSetting(field, cell))}
          />
        ))}
        {found?.notes.map((note) => (
          <p key={note} class="help">
            {note}
          </p>
        ))}
      </section>
    </>
  );
}

function Findings({ found, design }: { found: BusinessCase; design: Designed }) {
  const [store, units] = [useStore(), useUnits()];
  const saveBook = async () =>
    saveFile(
      fileName(design.document.plan.title ?? "", "-business-case.xlsx"),
      await store.studyClient.businessBook(design),
    );
  return (
    <>
      <section class="block outcome">
        <p class="finding">{found.summary}</p>
        {found.warning && <p class="warning">This rests on placeholders, which are tinted below.</p>}
      </section>
      <dl class="block figures">
        {found.figures.map(({ name, label, text }) => (
          <div key={name}>
            <dt>{label}</dt>
            <dd>{text}</dd>
          </div>
        ))}
      </dl>
      <ChartBlock graphic={plannerChart(found.chart, units)} />
      <section class="block">
        {found.value_per_home !== null && (
          <p class="hint">
            On these inputs, a home pays if it costs less than {units.format(found.value_per_home, MONEY)} to
            pass.
          </p>
        )}
        <div class="actions stacked">
          {found.value_per_home !== null && (
            <button
              type="button"
              onClick={() =>
                void store.attempt("The values could not be set.", () => store.studyClient.setValues())
              }
            >
              Use that as each home's value
            </button>
          )}
          <button
            type="button"
            onClick={() => void store.attempt("The workbook could not be written.", saveBook)}
          >
            <Icon name="save" /> Save as a workbook
          </button>
        </div>
      </section>
    </>
  );
}
