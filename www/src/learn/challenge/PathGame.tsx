import { useMemo, useState } from "preact/hooks";
import type { Selection, Tables } from "../../store/document.ts";
import { pathOf } from "../../store/locks.ts";
import { cellOf, columnFor, endIds, idOf, rowsNamed, rowsOf, tableFor } from "../../store/rows.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";
import { useDescription } from "../plan/use-plan.ts";
import { Board, type GameProps } from "./Board.tsx";
import { Decision, Decisions } from "./Decisions.tsx";
import { pathsBetween } from "./paths.ts";
import { solve } from "./solving.ts";

/** The student pins every demand to a path, beginning with those of the design `start`. */
export function PathGame({ plan, bare, start }: GameProps & { start: Tables }) {
  const [{ engine }, { description, units }] = [useWorkbench(), useDescription(plan)];
  const [spec, table] = [tableFor(description, "demands"), tableFor(description, "links")?.name];
  const [pin, size] = [columnFor(spec, "pin"), columnFor(spec, "demand")];
  if (!spec || !table || !pin || !size) throw new Error(`The ${plan.planner} planner has no paths to pin.`);
  const [demands, links] = [rowsOf(bare.tables, spec.name), rowsOf(bare.tables, table)];
  const pathsIn = (design: Tables) => demands.map((row) => pathOf(row, spec, description, design));
  const opening = useMemo(() => pathsIn(start), [start]);
  const options = useMemo(() => demands.map((row) => pathsBetween(endIds(row), links)), [bare]);
  const [changed, setChanged] = useRemembered<string[][] | undefined>("paths", undefined);
  const paths = changed ?? opening;
  const [[pointed, setPointed], [link, setLink]] = [
    useState<number | undefined>(undefined),
    useState<Selection | undefined>(undefined),
  ];
  const answer = useAnswer(
    (signal) => {
      const pinned = demands.map((row, index) => ({ ...row, [pin.name]: paths[index] ?? [] }));
      return solve(engine, { ...plan, tables: { ...plan.tables, [spec.name]: pinned } }, signal);
    },
    [paths],
  );
  return (
    <Board
      {...{ plan, bare, answer }}
      decisions={paths}
      invitation="Change a path below. Click a link on the map to see what runs over it."
      onReset={changed && (() => setChanged(undefined))}
      targets={links.map((_, row) => ({ table, row }))}
      onPick={(picked) => setLink(picked.row === link?.row ? undefined : picked)}
      marked={link ? [link] : []}
      pointed={pointed === undefined ? [] : rowsNamed(bare.tables, { [table]: paths[pointed] })}
    >
      {(optimum) => (
        <Decisions label={spec.label} showsOptimum={optimum !== undefined}>
          {demands.map((row, index) => {
            const [own = [], ways = []] = [paths[index], options[index]];
            const placeOf = (path: string[]) => ways.findIndex(({ links }) => links.join() === path.join());
            const best = optimum && placeOf(pathOf(row, spec, description, optimum.outcome.tables));
            return (
              <Decision
                key={index}
                name={idOf(row)}
                detail={units.format(Number(cellOf(row, size.name)), size.unit)}
                isMarked={link !== undefined && own.includes(idOf(links[link.row]))}
                onPoint={(isOn) => setPointed(isOn ? index : undefined)}
              >
                <select
                  value={placeOf(own)}
                  onChange={({ currentTarget }) =>
                    setChanged(paths.with(index, ways[currentTarget.selectedIndex]?.links ?? own))
                  }
                >
                  {ways.map(({ nodes }, place) => (
                    <option key={place} value={place}>
                      {`${place === best ? "★ " : ""}${nodes.join(" – ")}`}
                    </option>
                  ))}
                </select>
              </Decision>
            );
          })}
        </Decisions>
      )}
    </Board>
  );
}
