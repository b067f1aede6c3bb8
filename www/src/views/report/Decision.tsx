import type { Saving } from "../../engine/core-types.ts";
import { lastPeriod } from "../map/scene.ts";
import { figuresBeside } from "../../engine/settings.ts";
import { formatShare } from "../format.ts";
import { restsOnPlaceholders, verdictOf } from "../verdict.ts";
import { COSTS } from "./Business.tsx";
import type { Findings } from "./findings.ts";
import { MapFigure, type Tile, Tiles } from "./parts.tsx";

const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "long" });
const MAX_FIGURES = 3;

/** The first page: what to do, what it costs and saves, where, and how sure that is. */
export function Decision({ title, findings }: { title: string; findings: Findings }) {
  const { document, description, options, bill, business, outcome, locks, protection, units } = findings;
  const [rival, period] = [rivalOf(findings), lastPeriod(findings.report.view.layers)];
  const countsForgone =
    bill.forgone !== null && description.objective.unit.quantity === "money" && bill.forgone > 0;
  const about = [
    options.client ? `For ${options.client}` : description.title,
    findings.scenarios.length > 0 && `Scenario: ${document.name}`,
    DATE.format(),
  ];
  return (
    <div class="decision">
      <header>
        {options.logo && <img src={options.logo} alt="Logo" />}
        <p class="eyebrow">{about.filter(Boolean).join(" · ")}</p>
        <h1>{title}</h1>
        <p class="question">{description.question}</p>
      </header>
      {options.summary && <p class="summary">{options.summary}</p>}
      <section class="recommendation">
        <h2>Recommendation</h2>
        <p class="lead">{bill.recommendation}</p>
        <p>
          {rival &&
            `Against ${rival.name}, this ${units.saving(rival.saving)}${countsForgone ? ", counting the value left out" : ""}. `}
          {locks && `Keeping the plan's locks ${locks.phrase}. `}
          {protection && `Protection against failures ${protection.phrase}.`}
        </p>
        {restsOnPlaceholders(outcome) && <p class="caveat">These figures rest on placeholder prices.</p>}
        {bill.forgone !== null && typeof business === "object" && business.warning && (
          <p class="caveat">The business case rests on placeholders.</p>
        )}
        <Headlines {...findings} />
      </section>
      <MapFigure
        svg={findings.map}
        caption={`The recommended design${period ? `: ${units.label(period).toLowerCase()}` : ""}.`}
      />
    </div>
  );
}

/** Today's design or, without one, the best of the simple methods. */
function rivalOf({
  today,
  methods,
  description,
  options,
}: Findings): { name: string; saving: Saving } | undefined {
  if (typeof today === "object" && today.found.saving) return { name: "today", saving: today.found.saving };
  const baselines = methods.flatMap(({ label, answer }) => {
    const isBaseline = description.methods.some((method) => method.label === label && method.baseline);
    return isBaseline && answer && "saving" in answer && answer.saving
      ? { name: `the simpler method “${label}”`, saving: answer.saving }
      : [];
  });
  const [nearest] = baselines.sort((a, b) => a.saving.amount - b.saving.amount);
  return nearest && nearest.saving.amount > 0 && !options.omit.includes("methods") ? nearest : undefined;
}

function Headlines(findings: Findings) {
  const { outcome, description, bill, business, units } = findings;
  const [{ objective }, rival] = [description, rivalOf(findings)];
  const gap = {
    label: "Proven gap",
    parts: [
      outcome.gap === null ? "–" : formatShare(outcome.gap),
      outcome.status === "optimal" ? verdictOf(outcome)[0] : "",
    ],
  };
  const figures = figuresBeside(description).flatMap(({ name, label, unit }) => {
    const value = outcome.figures[name];
    return value === undefined ? [] : { label, parts: units.parts(value, unit) };
  });
  const ofCase = (...names: string[]) =>
    names.flatMap((name): Tile | [] => {
      const figure =
        typeof business === "object" ? business.figures.find((it) => it.name === name) : undefined;
      return figure ? { label: figure.label, parts: [figure.text] } : [];
    });
  const saving = rival &&
    rival.saving.amount !== 0 && {
      label: `${rival.saving.amount < 0 ? "Worse" : "Better"} than ${rival.name === "today" ? "today" : "that method"} by`,
      parts: units.difference(Math.abs(rival.saving.amount), objective.unit, outcome.objective ?? 0),
    };
  const own = { label: objective.label, parts: units.parts(outcome.objective ?? 0, objective.unit) };
  // An objective that counts the value left out is nothing that a client pays, so the costs lead in its place.
  const [main, others] =
    bill.forgone === null
      ? [[own, ...(saving ? [saving] : []), gap], figures.slice(0, MAX_FIGURES)]
      : typeof business === "object"
        ? [ofCase(...COSTS), [...ofCase("npv", "payback_year"), gap]]
        : [figures.slice(0, MAX_FIGURES), [gap]];
  return (
    <>
      <Tiles tiles={main} isMain />
      <Tiles tiles={others} />
    </>
  );
}
