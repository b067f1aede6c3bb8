import { useEffect } from "preact/hooks";
import type { Fact, RowName } from "../../engine/core-types.ts";
import { formatNumber } from "../format.ts";
import { useStore, useUnits } from "../hooks.ts";
import { Growing, Pending } from "./parts.tsx";
import { TrialLine } from "./TrialLine.tsx";
import { useAnswer, useDesign } from "./use-answer.ts";

const DEMANDS_SHOWN = 5;

/** What a row carries and costs, and what its lock or the opposite choice costs. */
export function Why({ row, isLocked }: { row: RowName; isLocked: boolean }) {
  const [{ studyClient, viewState }, design] = [useStore(), useDesign()];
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
  const { taken, facts, demands, has_opposite: hasOpposite } = answer.value;
  return (
    <div class="why">
      {(taken !== null || facts.length > 0) && (
        <h4>{taken === false ? "Not in the design" : "In the design"}</h4>
      )}
      <FactList facts={facts} />
      {demands.length > 0 && (
        <div class="demands">
          <h4>
            Demands on it <small>{formatNumber(demands.length)}</small>
          </h4>
          <Growing key={row.id} items={demands} first={DEMANDS_SHOWN}>
            {(shown) => <FactList facts={shown} />}
          </Growing>
        </div>
      )}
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

function FactList({ facts }: { facts: Fact[] }) {
  const units = useUnits();
  return (
    <dl class="facts">
      {facts.map(({ label, value, unit }, index) => (
        <div key={index}>
          <dt>{label}</dt>
          <dd>{units.format(value, unit)}</dd>
        </div>
      ))}
    </dl>
  );
}
