import { useMemo, useState } from "preact/hooks";
import type { Cost } from "../../engine/core-types.ts";
import type { Alternative } from "../../store/study-client.ts";
import { useStore } from "../hooks.ts";
import { Pending } from "./parts.tsx";
import { useAnswer } from "./use-answer.ts";

interface TrialLineProps {
  /** Such as "Doing without it". */
  action: string;
  run: (signal: AbortSignal) => Promise<Alternative | undefined>;
  inputs: unknown[];
}

/** What a variant of the plan costs. It takes a solve, which a large plan only starts on request. */
export function TrialLine({ action, run, inputs }: TrialLineProps) {
  const [store, question] = [useStore(), useMemo(Symbol, inputs)];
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
  if (!answer.value) return <Pending answer={answer} doing="Solving the alternative" />;
  const { cost, phrase, caveat, result, instead } = answer.value;
  return (
    <p class="trial">
      {action} <strong>{phrase}</strong>.{instead && <small>The alternative: {instead}</small>}
      {result.reasons[0] && <small>With it locked that way: {result.reasons[0]}</small>}
      <small>
        {cost?.is_range && rangeNote(cost)} {caveat}
      </small>
    </p>
  );
}

function rangeNote({ most }: Cost): string {
  return most === null
    ? "The design has no bound. Solve the plan to get one."
    : "The two solves' gaps exceed their difference.";
}
