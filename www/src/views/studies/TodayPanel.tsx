import type { RowNames } from "../../engine/studies.ts";
import { decisionSpecs } from "../../store/decisions.ts";
import type { Tables } from "../../store/document.ts";
import { columnFor, tableNamed } from "../../store/rows.ts";
import { type OwnDesign, ownDesignOf, PRESENT } from "../../store/simulation.ts";
import { FilePicker } from "../FilePicker.tsx";
import { useStore } from "../hooks.ts";
import { Differences } from "./Differences.tsx";
import { NeedsDesign, Pending } from "./parts.tsx";
import { useAnswer, useDesign } from "./use-answer.ts";
import { firstOf } from "./words.ts";

/** A town has thousands of marks, which would push the buttons out of sight. */
const MAX_NAMED = 40;

/** A planner with a table of this name starts from what is there, rather than being compared with it. */
const INSTALLED = "installed";

export function TodayPanel() {
  const store = useStore();
  const [marked, present] = [store.marking.marked.value, store.scenario.value?.present];
  const own = ownDesignOf(store.description.value);
  if (own) return <AgainstOwn own={own} />;
  if (marked) return <Drawing marked={marked} />;
  return present ? <AgainstToday present={present} /> : <Invitation />;
}

function Invitation() {
  const store = useStore();
  const [design, installed] = [store.design.value, tableNamed(store.description.value, INSTALLED)];
  return (
    <>
      {installed && (
        <section class="block">
          <h3>Start from what is installed</h3>
          <p class="hint">{installed.help}</p>
          <div class="actions">
            <button type="button" onClick={() => (store.viewState.table.value = `plan ${INSTALLED}`)}>
              Show the installed equipment
            </button>
          </div>
        </section>
      )}
      <section class="block">
        <h3>What do we save against today?</h3>
        <p class="hint">
          Give the present design. It is priced like any other, and you see the changes that lead from it to
          ours.
        </p>
        <div class="actions stacked">
          <button type="button" onClick={() => void store.marking.start()}>
            Draw it on the map
          </button>
          <LoadPresent label="Load it from a file" />
          <button
            type="button"
            disabled={!design}
            onClick={() => store.present.set(design?.tables, "the choice of today's design")}
          >
            Take the design on the map
          </button>
        </div>
      </section>
    </>
  );
}

function LoadPresent({ label }: { label: string }) {
  const { intake } = useStore();
  return (
    <FilePicker label={label} onPick={(files) => void intake.importAsPresent(files)}>
      {label}
    </FilePicker>
  );
}

function Drawing({ marked }: { marked: RowNames }) {
  const store = useStore();
  const { marking } = store;
  const isPricing = marking.isPricing.value;
  const specs = store.description.value.tables.filter((spec) => columnFor(spec, "lock"));
  return (
    <section class="block" aria-label="Drawing">
      <h3>Mark what is there today</h3>
      <p class="hint">
        Click it on the map, or select its row and use the switch above. Routes and sizes are then filled in
        as well as those allow, so the saving errs on the low side.
      </p>
      <dl class="facts">
        {specs.map(({ name, label }) => (
          <div key={name}>
            <dt>{label}</dt>
            <dd>{firstOf(marked[name] ?? [], MAX_NAMED) || "none marked"}</dd>
          </div>
        ))}
      </dl>
      <div class="actions">
        <button
          type="button"
          class="primary"
          aria-disabled={isPricing}
          onClick={() => isPricing || void marking.price()}
        >
          {isPricing ? "Pricing…" : "Price it"}
        </button>
        <button type="button" onClick={() => (isPricing ? marking.stopPricing() : marking.end())}>
          Cancel
        </button>
      </div>
    </section>
  );
}

/** Today's design is part of the plan. */
function AgainstOwn({ own }: { own: OwnDesign }) {
  const [store, shown] = [useStore(), useDesign()];
  const design = shown?.outcome.method === PRESENT ? undefined : shown;
  const answer = useAnswer(() => design && store.studyClient.changes(design, own.unchanged), [design]);
  return (
    <>
      <section class="block">
        {design && <Pending answer={answer} doing="Comparing with today" />}
        {!shown && <NeedsDesign />}
        {shown && !design && (
          <p class="hint">
            The map shows today's {own.result.label.toLowerCase()}. Press <strong>Solve</strong>, and the
            changes are listed here.
          </p>
        )}
        {answer.value?.phrase && (
          <p class="finding" role="status">
            Against today, this design <strong>{answer.value.phrase}</strong>.
          </p>
        )}
      </section>
      {answer.value && <Differences comparison={answer.value} names={["Today", "Proposed"]} />}
    </>
  );
}

function AgainstToday({ present }: { present: Tables }) {
  const [store, design] = [useStore(), useDesign()];
  const description = store.description.value;
  const answer = useAnswer(() => design && store.present.changesTo(design), [design, present]);
  return (
    <>
      <section class="block">
        {design ? <Pending answer={answer} doing="Pricing today's design" /> : <NeedsDesign />}
        {answer.value?.phrase && (
          <p class="finding" role="status">
            Against today, this design <strong>{answer.value.phrase}</strong>.
          </p>
        )}
        <div class="actions">
          <button type="button" onClick={() => void store.marking.start()}>
            Redraw
          </button>
          <button
            type="button"
            onClick={() =>
              (store.viewState.table.value = `present ${decisionSpecs(description)[0]?.name ?? ""}`)
            }
          >
            Edit
          </button>
          <LoadPresent label="Load" />
          <button type="button" onClick={() => store.present.set(undefined, "the removal of today's design")}>
            Remove
          </button>
        </div>
      </section>
      {answer.value && <Differences comparison={answer.value} names={["Today", "Proposed"]} />}
    </>
  );
}
