import type { Draft } from "../../store/drafts.ts";
import { formatNumber } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { RemoveButton } from "../../views/RemoveButton.tsx";
import { Choice } from "../parts.tsx";
import type { OpenModel } from "./use-model.ts";

/** The editor lays out every line. */
const MAX_LETTERS = 300_000;
const KEPT = {
  browser: "Saved in this browser",
  tab: "Kept in this tab only",
  page: "Kept until you leave this page",
};

export interface ModelSource {
  label: string;
  /** In LP format. */
  read(): Promise<string>;
}

/** Opens the samples and the student's own models, and says where those are kept. */
export function ModelBar({ model, sources }: { model: OpenModel; sources: ModelSource[] }) {
  const { store, drafts } = useWorkbench();
  const { draft, sample } = model;
  const choose = async (value: string) => {
    const source = sources.find(({ label }) => label === value);
    if (!source) model.open(value);
    else
      await store.attempt(`${source.label} could not be opened.`, async () =>
        model.open({ label: source.label, text: checked(await source.read()) }),
      );
  };
  return (
    <header class="knobs">
      <Choice
        label="Open a model"
        value={draft?.key ?? sample?.label ?? ""}
        onChange={(value) => void choose(value)}
        options={[
          ...model.drafts.map((draft): [string, string] => [draft.key, nameOf(draft)]),
          ...sources.map(({ label }): [string, string] => [label, label]),
        ]}
      />
      {draft && <RemoveButton name={nameOf(draft).toLowerCase()} onRemove={() => drafts.remove(draft.key)} />}
      {draft &&
        (drafts.refused.value.includes(draft.key) ? (
          <small class="aside refused" role="alert">
            Not saved: this browser's storage is full or blocked. Copy your model before you leave.
          </small>
        ) : (
          <small class="aside">{KEPT[drafts.keptIn]}</small>
        ))}
    </header>
  );
}

function nameOf({ number }: Draft): string {
  return number === 1 ? "Your model" : `Your model ${number}`;
}

function checked(text: string): string {
  if (text.length <= MAX_LETTERS) return text;
  throw new Error(
    `Its model has ${formatNumber(text.length)} characters, and the limit here is ${formatNumber(MAX_LETTERS)}. Try a smaller plan.`,
  );
}
