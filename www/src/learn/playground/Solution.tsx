import { useState } from "preact/hooks";
import type { Exploration, Outcome, Switches } from "../../engine/core-types.ts";
import { cellOf, cellText, rowsOf } from "../../store/rows.ts";
import { formatCount, formatPrecise } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { Listing } from "../parts.tsx";

const MAX_ROWS = 300;
/** Optima that differ by a smaller share are the same. */
const AGREEMENT = 1e-6;

interface SolutionProps extends Exploration {
  text: string;
  switches: Switches;
}

/** The answer: values, duals, reduced costs and ranges, and what another solver says. */
export function Solution({ model, outcome, ranges, text, switches }: SolutionProps) {
  const { teaching } = useWorkbench().engine;
  const [asked, setAsked] = useState<Outcome | undefined>(undefined);
  const second = useAnswer(
    (signal) => (asked === outcome ? teaching.askMicrolp(text, switches, signal) : undefined),
    [asked, outcome],
  );
  const { pivots = 0, nodes } = outcome.figures;
  const work = [formatCount(pivots, "pivot"), ...(nodes === undefined ? [] : [formatCount(nodes, "node")])];
  const table = (
    name: string,
    headings: string[],
    columns: string[],
    range: (number | null)[][] | undefined,
  ) => (
    <Listing
      label={`${headings[0] ?? ""}s`}
      headings={headings.slice(0, range ? undefined : -1)}
      rows={rowsOf(outcome.tables, name)
        .slice(0, MAX_ROWS)
        .map((row, index) => [
          cellText(cellOf(row, "name")),
          ...columns
            .map((column) => cellOf(row, column))
            .map((cell) => (typeof cell === "number" ? formatPrecise(cell) : "–")),
          ...(range ? [rangeText(range[index])] : []),
        ])}
    />
  );
  return (
    <div class="solution">
      <header>
        <p>
          <strong>{verdictOf(outcome)}</strong>, after {work.join(" and ")}.{" "}
          {[...outcome.reasons, ...outcome.warnings].join(" ")}
        </p>
        <button type="button" onClick={() => setAsked(outcome)}>
          Ask microlp
        </button>
      </header>
      <div role="status">
        {asked === outcome && (
          <p class="second-opinion">
            {second.failure ?? (second.value ? compare(outcome, second.value) : "Asking…")}
          </p>
        )}
      </div>
      {outcome.objective !== null && (
        <div class="duo">
          {table(
            "variables",
            ["Variable", "Value", "Reduced cost", "Optimal for costs"],
            ["value", "reduced_cost"],
            ranges?.costs,
          )}
          {table(
            "constraints",
            ["Row", "Activity", "Dual", "Dual holds for bounds"],
            ["activity", "dual"],
            ranges?.bounds,
          )}
        </div>
      )}
      {outcome.objective !== null && nodes !== undefined && (
        <small>
          These duals and reduced costs are those with the integers fixed. Allow fractions to see ranges.
        </small>
      )}
      {Math.max(model.variables.length, model.constraints.length) > MAX_ROWS && (
        <small> Only the first {MAX_ROWS} are listed.</small>
      )}
    </div>
  );
}

function rangeText([least, most]: (number | null)[] = []): string {
  if (least == null) return most == null ? "any" : `up to ${formatPrecise(most)}`;
  return most == null ? `from ${formatPrecise(least)}` : `${formatPrecise(least)} to ${formatPrecise(most)}`;
}

function verdictOf({ status, objective }: Outcome): string {
  const value = formatPrecise(objective ?? 0);
  return {
    optimal: `Optimal at ${value}`,
    feasible: `Stopped at ${value}, unproved`,
    infeasible: "Infeasible",
    unbounded: "Unbounded",
    unknown: "No solution was found",
  }[status];
}

function compare(ours: Outcome, theirs: Outcome): string {
  const [one, other] = [ours.objective ?? 0, theirs.objective ?? 0];
  const isSettled = [ours, theirs].every(({ status }) => status !== "feasible" && status !== "unknown");
  const agrees =
    ours.status === theirs.status && Math.abs(one - other) <= AGREEMENT * Math.max(1, Math.abs(one));
  const opening = !isSettled ? "says" : agrees ? "agrees" : "disagrees";
  return `microlp, a solver that shares no code with ours, ${opening}: ${verdictOf(theirs).toLowerCase()}. ${theirs.warnings.join(" ")}`;
}
