import { sum } from "d3-array";
import { useMemo, useState } from "preact/hooks";
import type { Selection, Tables } from "../../store/document.ts";
import { cellOf, idOf, rowsOf, subjectOf, tableFor } from "../../store/rows.ts";
import { formatExact } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";
import { NumberField } from "../parts.tsx";
import { useDescription } from "../plan/use-plan.ts";
import { Board, type GameProps } from "./Board.tsx";
import { Decision, Decisions } from "./Decisions.tsx";
import { solve } from "./solving.ts";

const MAX_BOUGHT = 1e6;

interface PurchaseGameProps extends GameProps {
  start: Tables;
  /** The links' columns for the most that can be bought and for its price, and the design's for what is. */
  limit: string;
  price: string;
  bought: string;
}

/** The student buys capacity on each link, beginning as the design `start` does, and the solver routes within it. */
export function PurchaseGame({ plan, bare, start, limit, price, bought }: PurchaseGameProps) {
  const [{ engine }, { description, units }] = [useWorkbench(), useDescription(plan)];
  const [spec, [result]] = [tableFor(description, "links"), description.results];
  const [priceField, boughtField] = [
    spec?.columns.find(({ name }) => name === price),
    result?.columns.find(({ name }) => name === bought),
  ];
  if (!spec || !result || !priceField || !boughtField)
    throw new Error(`The ${plan.planner} planner lacks ${priceField ? bought : price}.`);
  const links = rowsOf(bare.tables, spec.name);
  const amountsIn = (design: Tables) =>
    links.map((_, index) => {
      const held = rowsOf(design, result.name).find(
        (row) => subjectOf(row, result, bare.tables)?.row === index,
      );
      return Number(Number(cellOf(held, bought)).toFixed(2));
    });
  const opening = useMemo(() => amountsIn(start), [start]);
  const [changed, setChanged] = useRemembered<number[] | undefined>("amounts", undefined);
  const amounts = changed ?? opening;
  const [[pointed, setPointed], [picked, setPicked]] = [
    useState<Selection[]>([]),
    useState<Selection | undefined>(undefined),
  ];
  const answer = useAnswer(
    async (signal) => {
      // What is bought is paid for whether it is used or not, so to the solver it is free.
      const stocked = links.map((row, index) => ({ ...row, [limit]: amounts[index] ?? 0, [price]: 0 }));
      const outlay = sum(links, (row, index) => Number(cellOf(row, price)) * (amounts[index] ?? 0));
      const tables = { ...plan.tables, [spec.name]: stocked };
      const { outcome, view } = await solve(engine, { ...plan, tables }, signal);
      const objective = outcome.objective === null ? null : outcome.objective + outlay;
      return { outcome: { ...outcome, objective }, view };
    },
    [amounts],
  );
  return (
    <Board
      {...{ plan, bare, answer, pointed }}
      decisions={amounts}
      invitation="Change what is bought below. The solver routes the traffic within it, and prices it."
      onReset={changed && (() => setChanged(undefined))}
      targets={links.map((_, row) => ({ table: spec.name, row }))}
      onPick={(link) => setPicked(link.row === picked?.row ? undefined : link)}
      marked={picked ? [picked] : []}
    >
      {(optimum) => {
        const best = optimum && amountsIn(optimum.outcome.tables);
        return (
          <Decisions
            label={`${boughtField.label} ${units.name(boughtField.unit)}`}
            showsOptimum={best !== undefined}
          >
            {links.map((row, index) => (
              <Decision
                key={index}
                name={idOf(row)}
                detail={`${units.parts(Number(cellOf(row, price)), priceField.unit)[0]} each`}
                isMarked={index === picked?.row}
                onPoint={(isOn) => setPointed(isOn ? [{ table: spec.name, row: index }] : [])}
              >
                {best && <span class="numeric">★ {formatExact(best[index] ?? 0)}</span>}
                <NumberField
                  value={amounts[index] ?? 0}
                  least={0}
                  most={MAX_BOUGHT}
                  onChange={(amount) => setChanged(amounts.with(index, amount))}
                />
              </Decision>
            ))}
          </Decisions>
        );
      }}
    </Board>
  );
}
