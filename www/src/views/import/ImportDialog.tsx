import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { Description } from "../../engine/core-types.ts";
import type { Destination, ImportStep } from "../../store/importer.ts";
import { describePlan } from "../../store/document.ts";
import { FilePicker } from "../FilePicker.tsx";
import { formatCount } from "../format.ts";
import { useStore } from "../hooks.ts";
import { Icon, IconButton } from "../Icon.tsx";
import { Findings } from "./Findings.tsx";
import { PlanCard } from "./PlanCard.tsx";
import { SheetCard } from "./SheetCard.tsx";

const DESTINATIONS: Record<Destination, string> = {
  new: "A new plan",
  add: "The open plan, adding rows",
  replace: "The open plan, replacing tables",
};
const MAP_FILE = /\.(geojson|json|kml|kmz|gpkg|osm|pbf)$/i;

/** Shows how the files would be read, and lets the user correct it. */
export function ImportDialog({ step }: { step: ImportStep }) {
  const store = useStore();
  const { intake } = store;
  const [dialog, title] = [useRef<HTMLDialogElement>(null), useId()];
  useLayoutEffect(() => dialog.current?.showModal(), []);
  const { plan, sheets, questions, is_usable: isUsable, can_open: canOpen } = step.imported;
  const open = questions.filter(({ answer }) => answer === null).length;
  const description = describePlan(store.descriptions, plan);
  return (
    <dialog
      ref={dialog}
      class="import"
      aria-labelledby={title}
      aria-busy={step.busy}
      onClose={() => intake.importer.cancel()}
      onKeyDown={(event) => {
        // The workbench's shortcuts would act on the plan behind.
        event.stopPropagation();
        // In a field, Escape drops a draft at most. One press too many must not lose all the corrections.
        if (event.key === "Escape" && (event.target as Element).matches("input, select"))
          event.preventDefault();
      }}
    >
      <header>
        <h2 id={title} tabIndex={-1} autofocus>
          Import
        </h2>
        <Target step={step} description={description} />
        <IconButton icon="close" label="Close" onClick={() => intake.importer.cancel()} />
      </header>
      <div class="import-body">
        <div class="sheets">
          {step.isHandover && <PlanCard plan={plan} description={description} />}
          {sheets.map((sheet) => (
            <SheetCard key={sheet.key} sheet={sheet} step={step} description={description} />
          ))}
        </div>
        <Findings step={step} description={description} />
      </div>
      <footer>
        <FilePicker label="Add files" class="quiet" onPick={(files) => void intake.addToImport(files)}>
          <Icon name="plus" /> Add files
        </FilePicker>
        <OtherUses step={step} />
        <p class="waiting" role="status">
          {!step.busy &&
            (open > 0
              ? `Answer ${formatCount(open, "question")} to go on.`
              : !canOpen && "Mend the problems to go on.")}
        </p>
        <button type="button" class="cancel" onClick={() => intake.importer.cancel()}>
          Cancel
        </button>
        <button
          type="button"
          class="primary"
          // A correction that is on its way may be the last one needed.
          disabled={!canOpen && !step.busy}
          onClick={() => void intake.finishImport()}
        >
          {isUsable || !canOpen ? "Import" : "Import and mend"}
        </button>
      </footer>
    </dialog>
  );
}

function Target({
  step: { base, destination, options },
  description,
}: {
  step: ImportStep;
  description: Description;
}) {
  const { descriptions, intake } = useStore();
  return (
    <>
      <label>
        For
        <select
          aria-label="Planner"
          value={options.planner}
          // Corrections name one planner's tables and columns, so they go with it.
          onChange={({ currentTarget }) =>
            intake.importer.revise({ destination: "new", options: { planner: currentTarget.value } })
          }
        >
          {descriptions.map(({ name, title }) => (
            <option key={name} value={name}>
              {title}
            </option>
          ))}
        </select>
      </label>
      {base?.planner === description.name && (
        <label>
          Into
          <select
            aria-label="Destination"
            value={destination}
            onChange={({ currentTarget }) =>
              intake.importer.revise({ destination: currentTarget.value as Destination })
            }
          >
            {Object.entries(DESTINATIONS).map(([value, label]) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </select>
        </label>
      )}
      <p class="question">{description.question}</p>
    </>
  );
}

/** With a plan open, the files need not be a plan. */
function OtherUses({ step: { base, files, destination } }: { step: ImportStep }) {
  const { intake } = useStore();
  if (!base || destination !== "new") return null;
  const map = files.find(({ name }) => MAP_FILE.test(name));
  return (
    <button
      type="button"
      class="quiet"
      onClick={() => void (map ? intake.importAsBackdrop(map) : intake.importAsDesign(files))}
    >
      {map ? "Use as a backdrop instead" : "Price as a design instead"}
    </button>
  );
}
