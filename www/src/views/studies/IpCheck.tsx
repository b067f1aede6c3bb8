import { useState } from "preact/hooks";
import type { Designed, IpFindings } from "../../store/study-client.ts";
import { FIRST_SCENARIO, FORMAT_VERSION } from "../../store/scenarios.ts";
import { useStore } from "../hooks.ts";
import { FigureTable } from "./FigureTable.tsx";
import { canCheckIp, IP_CHECK_NAMES, summarise } from "./ip-findings.ts";
import { Growing, Pending } from "./parts.tsx";
import { useAnswer, useDesign } from "./use-answer.ts";

/** Whether routers would congest the capacity that a design holds. */
export function IpCheck() {
  const [store, design] = [useStore(), useDesign()];
  const [asked, setAsked] = useState<Designed | undefined>(undefined);
  const isWanted =
    design !== undefined && (asked === design || store.studyClient.knownIpCheck(design) !== undefined);
  const answer = useAnswer(
    (signal) => (isWanted ? store.studyClient.ipCheck(design, signal) : undefined),
    [design, isWanted],
  );
  if (!design || !canCheckIp(store.description.value)) return null;
  return (
    <section class="block ip-check" aria-label="Under IP routing">
      <h3>Under IP routing</h3>
      {!isWanted && (
        <>
          <p class="hint">
            This design routes its traffic freely. Routers follow shortest paths, and may congest it.
          </p>
          <button type="button" onClick={() => setAsked(design)}>
            Check under IP routing
          </button>
        </>
      )}
      {isWanted && <Pending answer={answer} doing="Simulating the routers, and looking for better metrics" />}
      {answer.value && <Findings found={answer.value} />}
    </section>
  );
}

function Findings({ found }: { found: IpFindings }) {
  const store = useStore();
  const [{ plan, best }, { sentences, figures, upgrades, assumptions }] = [
    found,
    summarise(found, store.descriptions),
  ];
  const open = () =>
    store.openProject(
      { trunkline: FORMAT_VERSION, scenarios: [{ name: FIRST_SCENARIO, plan, result: best }] },
      "new",
    );
  return (
    <>
      {sentences.map((sentence, index) => (
        <p key={index} class="finding">
          {sentence}
        </p>
      ))}
      <FigureTable names={IP_CHECK_NAMES} figures={figures} />
      {upgrades.length > 0 && <h4>To add, with the best metrics</h4>}
      <Growing items={upgrades}>
        {(shown) => (
          <dl class="facts demands">
            {shown.map(([name, amount, cost]) => (
              <div key={name}>
                <dt>{name}</dt>
                <dd>{[amount, cost].filter(Boolean).join(" · ")}</dd>
              </div>
            ))}
          </dl>
        )}
      </Growing>
      <p class="hint">{assumptions}</p>
      <button type="button" onClick={() => void open()}>
        Open as an IP plan
      </button>
    </>
  );
}
