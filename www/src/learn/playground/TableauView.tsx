import { useLayoutEffect, useRef } from "preact/hooks";
import type { Limit, Model, SimplexGoal, TraceStep } from "../../engine/core-types.ts";
import { formatBrief } from "./numbers.ts";
import { fieldsOf, namesIn } from "./steps.ts";

const GOALS: Record<SimplexGoal, string> = {
  objective: "Objective, per unit",
  violation: "Violation, per unit",
  shifted: "Shifted objective, per unit",
};

interface TableauProps {
  model: Model;
  steps: TraceStep[];
  position: number;
}

/** The last tableau up to this step, with the entering column, the leaving row and the ratio test marked on it. */
export function TableauView({ model, steps, position }: TableauProps) {
  const basis = fieldsOf(
    steps.findLast(({ type }, index) => index <= position && type === "basis"),
    "basis",
  );
  const scroller = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const box = scroller.current;
    const cell =
      box?.querySelector<HTMLElement>(".pivot") ?? box?.querySelector<HTMLElement>(".entering, .leaving");
    if (box && cell)
      box.scrollTo(cell.offsetLeft - box.clientWidth / 2, cell.offsetTop - box.clientHeight / 2);
  }, [steps, position]);
  if (!basis) return null;
  if (!basis.tableau) return <p class="pending">A tableau is shown for up to 40 rows and 100 variables.</p>;
  const { basic, rows, values, reduced_costs, goal } = basis.tableau;
  const [step, names] = [steps[position], namesIn(model)];
  const [primal, dual] = [fieldsOf(step, "ratio"), fieldsOf(step, "dual_ratio")];
  const entering = fieldsOf(step, "enter")?.variable ?? (primal ?? dual)?.entering;
  const leaving = fieldsOf(step, "leave")?.variable ?? (primal ?? dual)?.leaving;
  const mark = (row: number | undefined, column: number | undefined) => {
    const [inRow, inColumn] = [
      row !== undefined && row === leaving,
      column !== undefined && column === entering,
    ];
    return inRow && inColumn ? "pivot" : inRow ? "leaving" : inColumn ? "entering" : undefined;
  };
  const nameOf = (variable: number) => (
    <>
      {variable >= model.variables.length && <small>slack </small>}
      {names[variable]}
    </>
  );
  const cells = (line: number[], row?: number) =>
    line.map((entry, column) => (
      <td key={column} class={mark(row, column) ?? (entry === 0 ? "zero" : undefined)}>
        {formatBrief(entry)}
      </td>
    ));
  const offZero = values.flatMap((value, variable) =>
    value !== 0 && !basic.includes(variable) ? `${names[variable] ?? ""} = ${formatBrief(value)}` : [],
  );
  return (
    <div ref={scroller} class="scroller tableau" role="region" aria-label="Tableau" tabIndex={0}>
      <table>
        <thead>
          <tr>
            <th scope="col">Basic</th>
            {names.map((_, column) => (
              <th key={column} scope="col" class={mark(undefined, column)}>
                {nameOf(column)}
              </th>
            ))}
            <th scope="col">Value</th>
            <th scope="col" class="ratio">
              Ratio
            </th>
          </tr>
        </thead>
        <tbody>
          {basic.map((variable, row) => (
            <tr key={variable}>
              <th scope="row" class={mark(variable, undefined)}>
                {nameOf(variable)}
              </th>
              {cells(rows[row] ?? [], variable)}
              <td class={mark(variable, undefined)}>{formatBrief(values[variable] ?? 0)}</td>
              <td class={mark(variable, undefined)}>{primal && ratioOf(primal.limits, variable)}</td>
            </tr>
          ))}
        </tbody>
        <tfoot>
          <tr>
            <th scope="row">{GOALS[goal]}</th>
            {cells(reduced_costs)}
            <td>{formatBrief(goal === "violation" ? basis.violation : basis.objective)}</td>
            <td />
          </tr>
          {dual && (
            <tr>
              <th scope="row">Ratio</th>
              {names.map((_, column) => (
                <td key={column} class={mark(undefined, column)}>
                  {ratioOf(dual.limits, column)}
                </td>
              ))}
            </tr>
          )}
        </tfoot>
      </table>
      {offZero.length > 0 && <small>Not basic, and at a bound other than 0: {offZero.join(", ")}.</small>}
    </div>
  );
}

function ratioOf(limits: Limit[], variable: number): string {
  const limit = limits.find((limit) => limit.variable === variable);
  if (!limit) return "–";
  return `${formatBrief(limit.room)} ÷ ${formatBrief(limit.rate)} = ${formatBrief(limit.room / limit.rate)}`;
}
