import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import type { Failure, FailureKind, Failures } from "../../engine/core-types.ts";
import type { Tables } from "../../store/document.ts";
import type { Designed } from "../../store/study-client.ts";
import { endIds, rowsNamed, rowsOf } from "../../store/rows.ts";
import type { Overlay } from "../../store/view-state.ts";
import { moneyOf } from "../../engine/settings.ts";
import { ChartBlock } from "../charts/ChartBlock.tsx";
import { formatNumber, formatShare } from "../format.ts";
import { useStore, useUnits } from "../hooks.ts";
import { failuresChart } from "./failures-chart.ts";
import { IpCheck } from "./IpCheck.tsx";
import { Growing, NeedsDesign, Pending } from "./parts.tsx";
import { Protection } from "./Protection.tsx";
import { useAnswer, useDesign, useOverlay } from "./use-answer.ts";
import { failureName, firstOf } from "./words.ts";

/** Each retry gets this many times as long. */
const LONGER = 2;
const MAX_NAMED = 4;
const KINDS = [
  ["link", "Links"],
  ["node", "Nodes"],
  ["group", "Groups"],
] as const;

export function FailuresPanel() {
  const [store, design] = [useStore(), useDesign()];
  const [retry, setRetry] = useState<{ design: Designed | undefined; seconds: number } | undefined>(
    undefined,
  );
  const longer = retry?.design === design ? retry?.seconds : undefined;
  const answer = useAnswer(
    (signal) => design && store.studyClient.failures(design, signal, longer),
    [design, longer],
  );
  const seconds = LONGER * (longer ?? store.solveSettings.value.timeLimit);
  if (answer.value && design)
    return (
      <Ranking
        design={design}
        study={answer.value}
        seconds={seconds}
        onRetry={() => setRetry({ design, seconds })}
      >
        <Protection design={design} study={answer.value} />
        <IpCheck />
      </Ranking>
    );
  return (
    <section class="block">
      <h3>What breaks if something fails?</h3>
      {design ? (
        <Pending answer={answer} doing="Cutting each link, node and group in turn" />
      ) : (
        <NeedsDesign />
      )}
    </section>
  );
}

interface RankingProps {
  design: Designed;
  study: Failures;
  seconds: number;
  onRetry: () => void;
  children: ComponentChildren;
}

function Ranking({ design, study, seconds, onRetry, children }: RankingProps) {
  const [store, units] = [useStore(), useUnits()];
  const [picked, setPicked] = useState<Failure | undefined>(undefined);
  const selected = store.selectedName.value;
  const [kind, setKind] = useState<FailureKind | undefined>(undefined);
  const kinds = KINDS.filter(([offered]) => study.failures.some((failure) => failure.kind === offered));
  const listed = study.failures.filter((failure) => failure.kind === (kind ?? failure.kind));
  const ofSelection =
    selected &&
    study.failures.find(({ kind, down }) => kind !== "group" && down[selected.table]?.[0] === selected.id);
  const chosen = ofSelection ?? listed.find((failure) => failure === picked) ?? listed[0];
  // The last one stays on the map until the loads after the next have come.
  const overlay = useRef<Overlay | undefined>(undefined);
  const loaded = useAnswer(
    (signal) => chosen && store.studyClient.failureOverlay(design, chosen, signal),
    [chosen],
  );
  overlay.current = loaded.value ?? (chosen && overlay.current);
  useOverlay(() => overlay.current, [overlay.current]);
  const unsettled =
    study.untried + study.failures.filter(({ lost, least_lost: least }) => least < lost).length;
  const choiceOf = (failure: Failure) => ({
    chosen: failure === chosen,
    choose() {
      store.selection.value = undefined;
      setPicked(failure);
    },
  });
  return (
    <>
      <section class="block">
        <p class="finding" role="status">
          {study.summary}
        </p>
        <p class="hint">
          {study.recovery} {chosen?.congestion && "Click a link or a node on the map to cut it."}
        </p>
        {unsettled > 0 && (
          <p class="warning">
            Time ran out with {formatNumber(unsettled)} {study.untried > 0 ? "untried or " : ""}not settled.{" "}
            <button type="button" class="link" onClick={onRetry}>
              Try for up to {seconds} s
            </button>
          </p>
        )}
      </section>
      {children}
      {kinds.length > 1 && (
        <div class="switch kinds" role="group" aria-label="Kind of failure">
          {[[undefined, "All"] as const, ...kinds].map(([value, label]) => (
            <button key={label} type="button" aria-pressed={value === kind} onClick={() => setKind(value)}>
              {label}
            </button>
          ))}
        </div>
      )}
      <Growing items={listed}>
        {(shown) => <ChartBlock graphic={failuresChart(study, shown, units, choiceOf)} />}
      </Growing>
      {chosen && <Chosen failure={chosen} study={study} />}
    </>
  );
}

function Chosen({ failure, study: { unit } }: { failure: Failure; study: Failures }) {
  const [store, units] = [useStore(), useUnits()];
  const { hit, lost, least_lost: least, extra_cost: extra, congestion } = failure;
  const listed = (rows: Failure["down"]) => {
    const ids = Object.values(rows).flat();
    return firstOf(ids, MAX_NAMED);
  };
  const facts = {
    "Fail together": failure.kind === "group" ? listed(failure.down) : "",
    Between: failure.kind === "link" ? endsOf(failure, store.tables.value) : "",
    "Busiest link": congestion?.link ? `${congestion.link}, at ${formatShare(congestion.utilisation)}` : "",
    Interrupted: units.format(hit, unit),
    "Lost after recovery":
      (least < lost ? `${units.parts(least, unit)[0]} to ` : "") + units.format(lost, unit),
    "Extra cost": extra ? units.format(extra, moneyOf(store.description.value)) : "",
    "Lose some service": listed(failure.cut_off),
    "Take over": listed(failure.relief),
  };
  return (
    <section class="block selection chosen-failure" aria-label="Failure on the map">
      <h3>Failure of {failureName(failure)}</h3>
      <dl class="facts">
        {Object.entries(facts).map(
          ([label, text]) =>
            text && (
              <div key={label}>
                <dt>{label}</dt>
                <dd>{text}</dd>
              </div>
            ),
        )}
      </dl>
    </section>
  );
}

/** Unless its name says so already. */
function endsOf({ name, down }: Failure, tables: Tables): string {
  const [link] = rowsNamed(tables, down);
  const ends = link ? endIds(rowsOf(tables, link.table)[link.row]) : [];
  return ends.every((end) => name.includes(end)) ? "" : ends.join(" and ");
}
