import { greatest, max } from "d3-array";
import { newOpening } from "../../store/document.ts";
import type { Draft } from "../../store/drafts.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useRemembered } from "../memory.ts";

export interface Sample {
  label: string;
  /** In LP format. */
  text: string;
}

/** The model in a playground's editor, and the student's own beside it. */
export interface OpenModel {
  text: string;
  /** It is either a sample or a draft. */
  sample: Sample | undefined;
  draft: Draft | undefined;
  drafts: Draft[];
  /** Typing over a sample begins a new draft, so that none is ever written over. */
  type: (text: string) => void;
  /** A sample, or the key of a draft. */
  open: (model: Sample | string) => void;
}

/** It starts with what was typed last, or else with `first`. */
export function useModel(playground: string, first: Sample): OpenModel {
  const { drafts: kept } = useWorkbench();
  const drafts = kept.all.value
    .filter((draft) => draft.playground === playground)
    .sort((a, b) => a.number - b.number);
  const [shown, open] = useRemembered<Sample | string>(
    "model",
    greatest(drafts, ({ savedAt }) => savedAt)?.key ?? first,
  );
  const draft = drafts.find(({ key }) => key === shown);
  const sample = typeof shown === "object" ? shown : first;
  const type = (text: string) => {
    const { key, number } = draft ?? {
      key: newOpening(),
      number: 1 + (max(drafts, ({ number }) => number) ?? 0),
    };
    kept.put({ key, playground, number, savedAt: Date.now(), text });
    open(key);
  };
  return { text: (draft ?? sample).text, sample: draft ? undefined : sample, draft, drafts, type, open };
}
