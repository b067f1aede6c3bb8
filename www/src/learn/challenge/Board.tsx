import type { ComponentChildren } from "preact";
import { useMemo } from "preact/hooks";
import type { Description, Outcome, Plan } from "../../engine/core-types.ts";
import type { Selection } from "../../store/document.ts";
import { formatShare, type Units } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { Highlight, linksOf } from "../../views/map/Highlight.tsx";
import type { Subject } from "../../views/map/overlay.ts";
import { type Answer, useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";
import { useLast } from "../parts.tsx";
import { LessonMap, Spots } from "../plan/LessonMap.tsx";
import { useDescription } from "../plan/use-plan.ts";
import { findOptimum, type Optimum, type Solved } from "./solving.ts";

/** Within this share, a design ties with one that is proved optimal. */
const TIE = 1e-4;

export interface GameProps {
  plan: Plan;
  bare: Subject;
}

interface BoardProps extends GameProps {
  /** The student's decisions. A change of them turns the map back to the student's design. */
  decisions: unknown;
  /** What the solver makes of them. */
  answer: Answer<Solved>;
  /** A rule that the decisions break. The design then has no score. */
  fault?: string | undefined;
  invitation: string;
  /** Undefined while nothing has been changed. */
  onReset: (() => void) | undefined;
  /** The rows that a click on the map can mean. */
  targets: Selection[];
  onPick: (row: Selection) => void;
  marked?: Selection[];
  pointed: Selection[];
  /** The controls, with the optimum while that is shown. */
  children: (optimum: Optimum | undefined) => ComponentChildren;
}

/** What all challenges share: the map, the two scores and the verdict. */
export function Board(props: BoardProps) {
  const { plan, bare, decisions, answer, fault, invitation, onReset, targets, marked = [], pointed } = props;
  const [{ engine }, { description, units }] = [useWorkbench(), useDescription(plan)];
  const [asked, setAsked] = useRemembered("has asked", false);
  const [comparedWith, compareWith] = useRemembered<unknown>("compared with", undefined);
  const optimum = useAnswer((signal) => (asked ? findOptimum(engine, plan, signal) : undefined), [asked]);
  const [own, best, showsOptimum] = [useLast(answer.value), optimum.value, comparedWith === decisions];
  const rival = showsOptimum ? best : undefined;
  const view = (rival ?? own)?.view ?? bare.view;
  const subject = useMemo(() => ({ ...bare, view }), [view]);
  // The last answer may be for decisions that broke a rule.
  const lastScore = useLast(answer.value && { value: fault ? null : answer.value.outcome.objective });
  const score = (value: number | null | undefined) =>
    value == null ? "–" : units.format(value, description.objective.unit);
  const verdict = useLast(
    answer.value &&
      (fault ?? verdictOf(answer.value.outcome, best?.outcome, description, units) ?? invitation),
  );

  return (
    <div class="challenge">
      <div class="stage">
        <LessonMap
          subject={subject}
          units={units}
          onPick={(picked) => {
            if (targets.some(({ table, row }) => table === picked.table && row === picked.row))
              props.onPick(picked);
          }}
          isTarget={({ items }) => targets.some(({ table }) => table === items.table)}
        >
          {(where) => (
            <>
              <Spots
                kind="choosable"
                spots={targets.map(({ table, row }) => [{ table, index: row }])}
                {...where}
              />
              {Object.entries({ marked, selected: pointed }).map(([kind, rows]) => (
                <Highlight
                  key={kind}
                  kind={kind}
                  rows={rows.flatMap((row) => linksOf(row, bare.tables, description, undefined) ?? row)}
                  tables={bare.tables}
                  description={description}
                  {...where}
                />
              ))}
            </>
          )}
        </LessonMap>
      </div>
      <div class="commentary">
        <div class="standing">
          <dl>
            <div class={answer.value ? undefined : "stale briefly"}>
              <dt>Your design</dt>
              <dd>{score(fault ? null : lastScore?.value)}</dd>
            </div>
            <div>
              <dt>{best && best.outcome.status !== "optimal" ? "The best found" : "The optimum"}</dt>
              <dd>{best ? score(best.outcome.objective) : "?"}</dd>
            </div>
          </dl>
        </div>
        <p class="verdict" role="status">
          {answer.failure ?? optimum.failure ?? fault ?? (!onReset && !best ? invitation : verdict)}
        </p>
        <div class="cluster">
          <button
            type="button"
            onClick={() => {
              setAsked(true);
              compareWith(showsOptimum ? undefined : decisions);
            }}
          >
            {showsOptimum ? "Show my design" : "Show the optimum"}
          </button>
          <button
            type="button"
            class="quiet"
            disabled={!onReset}
            onClick={() => {
              compareWith(undefined);
              onReset?.();
            }}
          >
            Start again
          </button>
        </div>
        {props.children(rival)}
      </div>
    </div>
  );
}

/** Undefined for a design that has nothing to be compared with yet. */
function verdictOf(
  own: Outcome,
  best: Outcome | undefined,
  { objective }: Description,
  units: Units,
): string | undefined {
  if (own.objective === null)
    return `This makes no design yet. ${own.reasons[0] ?? "None was found in time."}`;
  if (best?.objective == null) return undefined;
  if (best.status !== "optimal") return "The solver ran out of time, so its design is not proved optimal.";
  const distance = Math.abs(own.objective - best.objective);
  if (distance <= TIE * Math.abs(best.objective))
    return "You have matched the optimum. Nobody can beat it: that is proved.";
  const share = best.objective === 0 ? "" : `, or ${formatShare(distance / Math.abs(best.objective))}`;
  return `Your design misses the optimum by ${units.format(distance, objective.unit)}${share}.`;
}
