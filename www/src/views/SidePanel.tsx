import type { JSX } from "preact";
import { businessSettings } from "../engine/settings.ts";
import { canFail } from "../store/rows.ts";
import type { Panel } from "../store/view-state.ts";
import { useStore } from "./hooks.ts";
import { Problems } from "./Problems.tsx";
import { ResultPanel } from "./ResultPanel.tsx";
import { SelectionCard } from "./SelectionCard.tsx";
import { BusinessPanel } from "./studies/BusinessPanel.tsx";
import { ComparePanel } from "./studies/ComparePanel.tsx";
import { FailuresPanel } from "./studies/FailuresPanel.tsx";
import { SweepPanel } from "./studies/SweepPanel.tsx";
import { TodayPanel } from "./studies/TodayPanel.tsx";

const PANELS: Record<Panel, [label: string, content: () => JSX.Element]> = {
  result: ["Result", ResultPanel],
  business: ["Payback", BusinessPanel],
  today: ["Today", TodayPanel],
  compare: ["Compare", ComparePanel],
  sweep: ["Sweep", SweepPanel],
  failures: ["Failures", FailuresPanel],
};

/** The result, or one of the studies. */
export function SidePanel() {
  const store = useStore();
  const { panel } = store.viewState;
  const applies: Partial<Record<Panel, boolean>> = {
    business: businessSettings(store.description.value).length > 0,
    failures: canFail(store.description.value),
  };
  const offered = (Object.keys(PANELS) as Panel[]).filter((name) => applies[name] ?? true);
  const [label, Content] = PANELS[panel.value];
  return (
    <aside class="side-panel" aria-label="Result">
      {store.plan.value && (
        <div class="tabs panel-tabs" role="tablist" aria-label="Result and studies">
          {offered.map((name) => (
            <button
              key={name}
              type="button"
              role="tab"
              aria-selected={name === panel.value}
              onClick={() => (panel.value = name)}
            >
              {PANELS[name][0]}
            </button>
          ))}
        </div>
      )}
      <div key={panel.value} class="result-panel" role="tabpanel" aria-label={label} tabIndex={0}>
        <Problems />
        {panel.value !== "result" && panel.value !== "failures" && <SelectionCard brief />}
        <Content />
      </div>
    </aside>
  );
}
