import { useMemo, useState } from "preact/hooks";
import type { Description, Outcome, Plan, TableSpec, View } from "../../engine/core-types.ts";
import type { Engine } from "../../engine/engine.ts";
import { planSource, toJson } from "../../engine/source.ts";
import { stoppable } from "../../engine/stoppable.ts";
import type { RowNames } from "../../engine/studies.ts";
import type { Selection } from "../../store/document.ts";
import { lockFor } from "../../store/locks.ts";
import { cellOf, idOf, rowsNamed, rowsOf, tableNamed } from "../../store/rows.ts";
import { formatShare, type Units } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { Highlight, linksOf } from "../../views/map/Highlight.tsx";
import type { Subject } from "../../views/map/overlay.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useLast, Waiting } from "../parts.tsx";
import { LessonMap, Spots } from "./LessonMap.tsx";
import { useBarePlan, useDescription } from "./use-plan.ts";

const SECONDS = 5;
/** Within this share, a design ties with one that is proved optimal. */
const TIE = 1e-4;

interface Solved {
  outcome: Outcome;
  view: View | undefined;
}

/** The student makes the choices that take a lock, and the solver fills in routes and sizes. */
export function Challenge({ plan }: { plan: Plan }) {
  const bare = useBarePlan(plan);
  return (
    <section class="widget" aria-label="Beat the solver">
      <Waiting done={bare.value !== undefined} failure={bare.failure}>
        {bare.value?.subject && <Game plan={plan} bare={bare.value.subject} />}
      </Waiting>
    </section>
  );
}

function Game({ plan, bare }: { plan: Plan; bare: Subject }) {
  const [{ engine }, { description, units }] = [useWorkbench(), useDescription(plan)];
  const [marked, setMarked] = useState<RowNames>({});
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
  const ringed = useMemo(
    () => rows.flatMap((row) => linksOf(row, bare.tables, description, undefined) ?? row),
    [rows],
  );
  const needed = countNeeded(plan, description);

  const toggle = ({ table, row }: Selection) => {
    const [cells, ids = []] = [rowsOf(bare.tables, table)[row], marked[table]];
    const id = idOf(cells);
    if (!lockFor(cells, tableNamed(description, table))) return;
    setShowsOptimum(false);
    setMarked({ ...marked, [table]: ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id] });
  };
  const choosable = description.tables.filter((spec) =>
    rowsOf(bare.tables, spec.name).some((row) => lockFor(row, spec)),
  );
  const spots = choosable.flatMap(({ name: table }) =>
    rowsOf(bare.tables, table).map((_, index) => [{ table, index }]),
  );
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
              <Spots kind="choosable" spots={spots} {...where} />
              <Highlight kind="marked" rows={ringed} plan={plan} description={description} {...where} />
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
            (own && verdict(own.outcome, best?.outcome, description, units))}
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
          <button type="button" class="quiet" disabled={rows.length === 0} onClick={() => setMarked({})}>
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
          />
        ))}
      </div>
    </div>
  );
}

interface ChoicesProps {
  spec: TableSpec;
  bare: Subject;
  marked: RowNames;
  optimal: RowNames | undefined;
  isFirst: boolean;
  onToggle: (row: Selection) => void;
}

/** The same choices as on the map, for the keyboard and for rows that the map does not draw. */
function Choices({ spec, bare, marked, optimal, isFirst, onToggle }: ChoicesProps) {
  const table = spec.name;
  const isLeftOpen = !marked[table]?.length && (!isFirst || Object.values(marked).some((ids) => ids?.length));
  return (
    <fieldset class="choices">
      <legend>
        {spec.label}{" "}
        <small>{optimal ? "★ is in the optimum" : isLeftOpen && "the solver chooses until you do"}</small>
      </legend>
      {rowsOf(bare.tables, table).map(
        (cells, row) =>
          lockFor(cells, spec) && (
            <button
              key={row}
              type="button"
              aria-pressed={marked[table]?.includes(idOf(cells)) ?? false}
              onClick={() => onToggle({ table, row })}
            >
              {idOf(cells)}
              {optimal?.[table]?.includes(idOf(cells)) && " ★"}
            </button>
          ),
      )}
    </fieldset>
  );
}

function countNeeded(plan: Plan, { settings }: Description): number | undefined {
  const field = settings.find(({ role }) => role === "count");
  return field && Number(cellOf(plan.settings, field.name) ?? field.default);
}

function verdict(own: Outcome, best: Outcome | undefined, { objective }: Description, units: Units): string {
  if (own.objective === null)
    return `This makes no design yet. ${own.reasons[0] ?? "None was found in time."}`;
  if (best?.objective == null)
    return "Click to choose, on the map or below. The solver fills in the rest, and prices it.";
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
