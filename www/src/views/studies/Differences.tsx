import type { Comparison } from "../../engine/core-types.ts";
import { rowOfChange, rowOfInput } from "../../store/changed-rows.ts";
import { formatNumber } from "../format.ts";
import { FigureTable } from "./FigureTable.tsx";
import { Growing } from "./parts.tsx";
import { RowLink } from "./RowLink.tsx";
import { useOverlay } from "./use-answer.ts";
import { ACTIONS } from "./words.ts";

/** Two designs side by side. The map shows what is added and dropped meanwhile. */
export function Differences({ comparison, names }: { comparison: Comparison; names: [string, string] }) {
  const { objective, figures, inputs, changes, caveats } = comparison;
  useOverlay(() => (changes.length > 0 ? { kind: "changes", changes } : undefined), [changes]);
  return (
    <>
      <section class="block" aria-label="Figures">
        <FigureTable names={names} figures={[objective, ...figures]} />
        {caveats.map((caveat) => (
          <p key={caveat} class="warning">
            {caveat}
          </p>
        ))}
      </section>
      {inputs.length > 0 && (
        <section class="block" aria-label="Changed inputs">
          <h3>
            Changed inputs <small>{formatNumber(inputs.length)}</small>
          </h3>
          <Growing items={inputs}>
            {(shown) => (
              <dl class="facts">
                {shown.map((change, index) => (
                  <div key={index}>
                    <dt>
                      <RowLink find={(store) => rowOfInput(store, change)}>{change.what}</RowLink>
                    </dt>
                    <dd>{change.how}</dd>
                  </div>
                ))}
              </dl>
            )}
          </Growing>
        </section>
      )}
      {objective.before !== null && objective.after !== null && (
        <section class="block" aria-label="Changes to the design">
          <h3>
            Changes to the design <small>{changes.length > 0 ? formatNumber(changes.length) : "none"}</small>
          </h3>
          <Growing items={changes}>
            {(shown) => (
              <ul class="changes">
                {shown.map((change, index) => (
                  <li key={index}>
                    <span class={`action ${change.action}`}>{ACTIONS[change.action]}</span>
                    <span>
                      <RowLink find={(store) => rowOfChange(store, change)}>{change.name}</RowLink>
                      <small>{[change.kind, change.phrase].filter(Boolean).join(" · ")}</small>
                    </span>
                    <span class="numeric">{change.cost_text}</span>
                  </li>
                ))}
              </ul>
            )}
          </Growing>
        </section>
      )}
    </>
  );
}
