import { useMemo, useState } from "preact/hooks";
import type { Tried } from "../../engine/studies.ts";
import { useStore, useUnits } from "../hooks.ts";
import { Pending } from "./parts.tsx";
import { useAnswer } from "./use-answer.ts";
import { costPhrase } from "./words.ts";

interface TrialLineProps {
  /** Such as "Doing without it". */
  action: string;
  run: (signal: AbortSignal) => Promise<Tried | undefined>;
  inputs: unknown[];
}

/** What a variant of the plan costs. It takes a solve, which a large plan only starts on request. */
export function TrialLine({ action, run, inputs }: TrialLineProps) {
  const [store, units, question] = [useStore(), useUnits(), useMemo(Symbol, inputs)];
  const [asked, setAsked] = useState<symbol | undefined>(undefined);
  const isWanted = store.isSmall.value || asked === question;
  const answer = useAnswer((signal) => (isWanted ? run(signal) : undefined), [question, isWanted]);
  if (!isWanted) {
    return (
      <button type="button" class="link trial" onClick={() => setAsked(question)}>
        What does {action.toLowerCase()} cost?
      </button>
    );
  }
  if (!answer.value) return <Pending answer={answer} doing={`Pricing ${action.toLowerCase()}`} />;
  const { cost, result } = answer.value;
  return (
    <p class="trial">
      {action} <strong>{costPhrase(answer.value, store.description.value, units)}</strong>.
      <small>{cost?.is_range ? "The two solves' gaps exceed their difference." : result.reasons[0]}</small>
    </p>
  );
}
