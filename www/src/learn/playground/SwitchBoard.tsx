import type { Outcome, Switches } from "../../engine/core-types.ts";
import { formatCount } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { isAt, SWITCHES } from "./switches.ts";

interface SwitchBoardProps {
  /** The model that was last solved, with its switches and its outcome. */
  solved: { text: string; switches: Switches; outcome: Outcome } | undefined;
  switches: Switches;
  hasTree: boolean;
  onChange: (switches: Switches) => void;
}

/** Each position shows the work that the model takes with it, and with all else as it is. */
export function SwitchBoard({ solved, switches, hasTree, onChange }: SwitchBoardProps) {
  const { teaching } = useWorkbench().engine;
  const offered = SWITCHES.filter(({ ofTree }) => hasTree || !ofTree);
  const { value: trials } = useAnswer(
    async (signal) => {
      const outcomes = new Map<Partial<Switches>, Outcome>();
      for (const [, change] of offered.flatMap(({ positions }) => positions)) {
        if (!solved || signal.aborted) break;
        const isSolved = isAt(solved.switches, change);
        outcomes.set(
          change,
          isSolved
            ? solved.outcome
            : await teaching.tryOut(solved.text, { ...solved.switches, ...change }, signal),
        );
      }
      return outcomes;
    },
    [solved],
  );
  return (
    <div class="switches">
      {offered.map(({ label, help, ofTree, positions }) => (
        <fieldset key={label} title={help} class={positions.length > 2 ? "wide" : undefined}>
          <legend>{label}</legend>
          {positions.map(([name, change]) => (
            <button
              key={name}
              type="button"
              aria-pressed={isAt(switches, change)}
              onClick={() => onChange({ ...switches, ...change })}
            >
              {name}
              <small>{workOf(trials?.get(change), ofTree)}</small>
            </button>
          ))}
        </fieldset>
      ))}
    </div>
  );
}

function workOf(outcome: Outcome | undefined, ofTree: boolean): string {
  if (!outcome) return "…";
  const work = ofTree
    ? formatCount(outcome.figures.nodes ?? 0, "node")
    : formatCount(outcome.figures.pivots ?? 0, "pivot");
  return outcome.status === "feasible" || outcome.status === "unknown" ? `over ${work}` : work;
}
