import { useMemo, useState } from "preact/hooks";
import type { Description, Plan } from "../../engine/core-types.ts";
import { settingOf, settingsFor } from "../../engine/settings.ts";
import { toJson } from "../../engine/source.ts";
import type { RowNames } from "../../engine/studies.ts";
import type { Selection } from "../../store/document.ts";
import { lockFor } from "../../store/locks.ts";
import { idOf, rowsNamed, rowsOf } from "../../store/rows.ts";
import { useWorkbench } from "../../views/hooks.ts";
import type { Subject } from "../../views/map/overlay.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";
import { useDescription } from "../plan/use-plan.ts";
import { Board, type GameProps } from "./Board.tsx";
import { Choices } from "./Choices.tsx";
import { solve } from "./solving.ts";

interface RowGameProps extends GameProps {
  /** The one table that the student chooses from, in place of all that take a lock. */
  only: string | undefined;
  /** So many rows at the head of the first such table are chosen from the start. */
  given: number;
}

/** The student makes the choices that take a lock, and the solver fills in routes and sizes. */
export function RowGame({ plan, bare, only, given }: RowGameProps) {
  const [{ engine }, { description }] = [useWorkbench(), useDescription(plan)];
  const choices = description.tables.flatMap((spec) =>
    (only ?? spec.name) === spec.name
      ? rowsOf(bare.tables, spec.name).flatMap((cells, row) =>
          lockFor(cells, spec) ? { table: spec.name, row } : [],
        )
      : [],
  );
  const choosable = description.tables.filter(({ name }) => choices.some(({ table }) => table === name));
  const opening = useMemo(
    () => choices.slice(0, given).reduce<RowNames>((chosen, row) => toggled(chosen, row, bare), {}),
    [],
  );
  const [changed, setChanged] = useRemembered<RowNames | undefined>("rows", undefined);
  const [marked, [pointed, setPointed]] = [changed ?? opening, useState<Selection[]>([])];
  const answer = useAnswer(
    async (signal) => {
      const inquiry = { ask: "drawn", rows: marked as Record<string, string[]> } as const;
      return solve(engine, await engine.studies.ask(inquiry, { plan: toJson(plan) }), signal);
    },
    [marked],
  );
  const rows = useMemo(() => rowsNamed(bare.tables, marked), [marked]);
  const toggle = (picked: Selection) => setChanged(toggled(marked, picked, bare));
  return (
    <Board
      {...{ plan, bare, answer, pointed }}
      decisions={marked}
      fault={countFault(plan, description, rows.length)}
      invitation="Click to choose, on the map or below. The solver fills in the rest, and prices it."
      onReset={changed && (() => setChanged(undefined))}
      targets={choices}
      onPick={toggle}
      marked={rows}
    >
      {(optimum) =>
        choosable.map((spec) => (
          <Choices
            key={spec.name}
            {...{ spec, bare, marked }}
            optimal={optimum?.taken}
            isFirst={spec === choosable[0]}
            onToggle={toggle}
            onPoint={setPointed}
          />
        ))
      }
    </Board>
  );
}

function toggled(marked: RowNames, { table, row }: Selection, { tables }: Subject): RowNames {
  const [id, ids = []] = [idOf(rowsOf(tables, table)[row]), marked[table]];
  return { ...marked, [table]: ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id] };
}

/** The solver draws any number of rows, so this rule is checked here. */
function countFault(plan: Plan, description: Description, count: number): string | undefined {
  const field = settingsFor(description, plan).find(({ role }) => role === "count");
  const needed = field ? Number(settingOf(description, plan, field.name)) : count;
  if (count === needed) return undefined;
  return `Choose exactly ${needed}, on the map or below. You have ${count}, so there is no score.`;
}
