import { useMemo, useState } from "preact/hooks";
import type { Description, Outcome, Plan, View } from "../../engine/core-types.ts";
import type { Engine } from "../../engine/engine.ts";
import { planSource, toJson } from "../../engine/source.ts";
import { stoppable } from "../../engine/stoppable.ts";
import type { RowNames } from "../../engine/studies.ts";
import type { Selection } from "../../store/document.ts";
import { lockFor } from "../../store/locks.ts";
import { cellOf, idOf, rowsNamed, rowsOf } from "../../store/rows.ts";
import { formatShare, type Units } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { Highlight, linksOf, type Where } from "../../views/map/Highlight.tsx";
import type { Subject } from "../../views/map/overlay.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useLast, Waiting } from "../parts.tsx";
import { Choices } from "./Choices.tsx";
import { LessonMap, Spots } from "./LessonMap.tsx";
import { useBarePlan, useDescription } from "./use-plan.ts";

const SECONDS = 5;
/** Within this share, a design ties with one that is proved optimal. */
const TIE = 1e-4;

const INVITATION = "Click to choose, on the map or below. The solver fills in the rest, and prices it.";

interface Solved {
  outcome: Outcome;
  view: View | undefined;
}

interface ChallengeProps {
  plan: Plan;
  /** The one table that the student chooses from, in place of all that take a lock. */
  only: string | undefined;
  /** So many rows at the head of the first such table are chosen from the start. */
  given: number;
}

/** The student makes the choices that take a lock, and the solver fills in routes and sizes. */
export function Challenge(props: ChallengeProps) {
  const bare = useBarePlan(props.plan);
  return (
    <section class="widget" aria-label="Beat the solver">
      <Waiting done={bare.value !== undefined} failure={bare.failure}>
        {bare.value?.subject && <Game {...props} bare={bare.value.subject} />}
      </Waiting>
    </section>
  );
}

function Game({ plan, only, given, bare }: ChallengeProps & { bare: Subject }) {
  const [{ engine }, { description, units }] = [useWorkbench(), useDescription(plan)];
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
  const [[marked, setMarked], [pointed, setPointed]] = [useState(opening), useState<Selection[]>([])];
  const [[asked, setAsked], [showsOptimum, setShowsOptimum]] = [useState(false), useState(false)];
  const drawn = useAnswer((signal) => solveAsDrawn(engine, plan, marked, signal), [marked]);
  const optimum = useAnswer(
    (signal) => (asked ? solveWithChoices(engine, plan, signal) : undefined),
    [asked],
  );
  const [own, best] = [useLast(drawn.value), optimum.value];
  const rival = showsOptimum ? best : undefined;
  const view = (rival ?? own)?.view ?? bare.view;
  const subject = useMemo(() => ({ ...bare, view }), [view]);
  const rows = useMemo(() => rowsNamed(bare.tables, marked), [marked]);
  const highlight = (kind: string, rows: Selection[], where: Where) => (
    <Highlight
      kind={kind}
      rows={rows.flatMap((row) => linksOf(row, bare.tables, description, undefined) ?? row)}
      tables={bare.tables}
      description={description}
      {...where}
    />
  );
  const needed = countNeeded(plan, description);

  const toggle = (picked: Selection) => {
    if (!choices.some(({ table, row }) => table === picked.table && row === picked.row)) return;
    setShowsOptimum(false);
    setMarked(toggled(marked, picked, bare));
  };
  const objective = own?.outcome.objective ?? undefined;
  const fault =
    needed !== undefined && rows.length !== needed
      ? `Choose exactly ${needed}, on the map or below. You have ${rows.length}.`
      : undefined;
  const score = (value: number | null | undefined) =>
    value == null ? "–" : units.format(value, description.objective.unit);

  return (
    <div class="challenge">
      <div class="stage">
        <LessonMap
          subject={subject}
          units={units}
          onPick={toggle}
          isTarget={({ items }) => choosable.some(({ name }) => name === items.table)}
        >
          {(where) => (
            <>
              <Spots
                kind="choosable"
                spots={choices.map(({ table, row }) => [{ table, index: row }])}
                {...where}
              />
              {highlight("marked", rows, where)}
              {highlight("selected", pointed, where)}
            </>
          )}
        </LessonMap>
      </div>
      <div class="commentary">
        <div class="standing">
          <dl>
            <div class={drawn.value ? undefined : "stale briefly"}>
              <dt>Your design</dt>
              <dd>{score(objective)}</dd>
            </div>
            <div>
              <dt>{best && best.outcome.status !== "optimal" ? "The best found" : "The optimum"}</dt>
              <dd>{best ? score(best.outcome.objective) : "?"}</dd>
            </div>
          </dl>
        </div>
        <p class="verdict" role="status">
          {drawn.failure ??
            optimum.failure ??
            fault ??
            (marked === opening && !best
              ? INVITATION
              : own && verdict(own.outcome, best?.outcome, description, units))}
        </p>
        <div class="cluster">
          <button
            type="button"
            onClick={() => {
              setAsked(true);
              setShowsOptimum(!showsOptimum);
            }}
          >
            {showsOptimum ? "Show my design" : "Show the optimum"}
          </button>
          <button
            type="button"
            class="quiet"
            disabled={marked === opening}
            onClick={() => setMarked(opening)}
          >
            Start again
          </button>
        </div>
        {choosable.map((spec) => (
          <Choices
            key={spec.name}
            spec={spec}
            bare={bare}
            marked={marked}
            optimal={rival?.taken}
            isFirst={spec === choosable[0]}
            onToggle={toggle}
            onPoint={setPointed}
          />
        ))}
      </div>
    </div>
  );
}

function toggled(marked: RowNames, { table, row }: Selection, { tables }: Subject): RowNames {
  const [id, ids = []] = [idOf(rowsOf(tables, table)[row]), marked[table]];
  return { ...marked, [table]: ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id] };
}

function countNeeded(plan: Plan, { settings }: Description): number | undefined {
  const field = settings.find(({ role }) => role === "count");
  return field && Number(cellOf(plan.settings, field.name) ?? field.default);
}

function verdict(own: Outcome, best: Outcome | undefined, { objective }: Description, units: Units): string {
  if (own.objective === null)
    return `This makes no design yet. ${own.reasons[0] ?? "None was found in time."}`;
  if (best?.objective == null) return INVITATION;
  if (best.status !== "optimal") return "The solver ran out of time, so its design is not proved optimal.";
  const distance = Math.abs(own.objective - best.objective);
  if (distance <= TIE * Math.abs(best.objective))
    return "You have matched the optimum. Nobody can beat it: that is proved.";
  const share = best.objective === 0 ? "" : `, or ${formatShare(distance / Math.abs(best.objective))}`;
  return `Your design misses the optimum by ${units.format(distance, objective.unit)}${share}.`;
}

async function solve(engine: Engine, plan: Plan, signal: AbortSignal): Promise<Solved> {
  const source = planSource(plan);
  const { outcome, design } = await stoppable(
    engine.solve({ source, options: { timeLimit: SECONDS } }),
    signal,
  );
  return { outcome, view: design && (await engine.report(source, design)).view };
}

async function solveAsDrawn(
  engine: Engine,
  plan: Plan,
  marked: RowNames,
  signal: AbortSignal,
): Promise<Solved> {
  const rows = marked as Record<string, string[]>;
  return solve(engine, await engine.studies.ask({ ask: "drawn", rows }, { plan: toJson(plan) }), signal);
}

async function solveWithChoices(
  engine: Engine,
  plan: Plan,
  signal: AbortSignal,
): Promise<Solved & { taken: RowNames }> {
  const solved = await solve(engine, plan, signal);
  const side = { plan: toJson(plan), result: toJson(solved.outcome) };
  return { ...solved, taken: await engine.studies.ask({ ask: "taken" }, side) };
}
