import { useEffect } from "preact/hooks";
import type { RowName } from "../../engine/core-types.ts";
import { useStore, useUnits } from "../hooks.ts";
import { Pending } from "./parts.tsx";
import { TrialLine } from "./TrialLine.tsx";
import { useAnswer, useDesign } from "./use-answer.ts";

/** What a row carries and costs, and what its lock or the opposite choice costs. */
export function Why({ row, isLocked }: { row: RowName; isLocked: boolean }) {
  const [{ studyClient, viewState }, units, design] = [useStore(), useUnits(), useDesign()];
  const inputs = [design, row.table, row.id];
  const answer = useAnswer((signal) => design && studyClient.portrait(design, row, signal), inputs);
  useEffect(() => {
    viewState.servingPath.value = answer.value?.path;
    return () => {
      viewState.servingPath.value = undefined;
    };
  }, [answer.value]);
  if (!design) return null;
  if (!answer.value) return <Pending answer={answer} doing="Looking it up" />;
  const { taken, facts, has_opposite: hasOpposite } = answer.value;
  return (
    <div class="why">
      {(taken !== null || facts.length > 0) && (
        <h4>{taken === false ? "Not in the design" : "In the design"}</h4>
      )}
      <dl class="facts">
        {facts.map(({ label, value, unit }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>{units.format(value, unit)}</dd>
          </div>
        ))}
      </dl>
      {isLocked ? (
        <TrialLine
          action="Keeping this lock"
          run={(signal) => studyClient.lockCost(design, row, signal)}
          inputs={inputs}
        />
      ) : (
        hasOpposite && (
          <TrialLine
            action={taken ? "Doing without it" : "Adding it"}
            run={(signal) => studyClient.opposite(design, row, signal)}
            inputs={inputs}
          />
        )
      )}
    </div>
  );
}
