import type { Description, Outcome } from "../engine/core-types.ts";
import type { Pool } from "../engine/pool.ts";
import { emptySnapshot, type Source } from "../engine/protocol.ts";
import { planSource, toJson } from "../engine/source.ts";
import { stoppable } from "../engine/stoppable.ts";
import { type Side, Studies } from "../engine/studies.ts";
import { sweepable, SweepRun } from "../engine/sweep-run.ts";
import {
  designFaults,
  isObject,
  optionFaults,
  planFaults,
  refusal,
  refuseAny,
  withoutLines,
} from "./arguments.ts";
import type * as Api from "./index.ts";
import { coreOptions, OPTIONS } from "./solve.ts";

const DEFAULT_SECONDS = 30;

const { method, timeLimit, gap, seed, iterations, workers, signal, onProgress } = OPTIONS;
const LIMITS = { timeLimit, gap, seed, iterations, workers, signal };

const isRowName = (row: unknown) =>
  isObject(row) &&
  "table" in row &&
  "id" in row &&
  typeof row.table === "string" &&
  typeof row.id === "string";
const ROW_NAME = 'a table and an id as text, such as { table: "sites", id: "Leeds" }';

type Functions = Pick<
  typeof Api,
  | "sweep"
  | "failures"
  | "why"
  | "lockCost"
  | "changes"
  | "compare"
  | "bill"
  | "businessCase"
  | "businessWorkbook"
  | "withValues"
>;

export function createStudies(pool: Pool): Functions {
  const studies = new Studies(pool);
  const ask: Studies["ask"] = (...question) => studies.ask(...question).catch(withoutLines);
  return {
    sweep: createSweep(pool),

    async failures(plan, design, options = {}) {
      refuseAny(
        optionFaults(options, {
          timeLimit: ["0 seconds or more", (value) => typeof value === "number" && value >= 0],
        }),
      );
      const seconds = Math.min(options.timeLimit ?? DEFAULT_SECONDS, Number.MAX_VALUE);
      return ask({ ask: "failures", seconds }, side(plan, design));
    },

    async why(plan, design, row, options = {}) {
      refuseAny([
        ...optionFaults(options, LIMITS),
        ...(isRowName(row) ? [] : [`The row must be ${ROW_NAME}.`]),
      ]);
      const { taken, facts, path, demands, opposite } = await ask({ ask: "why", row }, side(plan, design));
      return {
        taken,
        facts,
        path,
        demands,
        opposite:
          opposite && (await studies.attempt(opposite, design.tables, coreOptions(options), options.signal)),
      };
    },

    async lockCost(plan, design, options = {}) {
      refuseAny(optionFaults(options, { ...LIMITS, row: [ROW_NAME, isRowName] }));
      const trial = await ask({ ask: "locks", row: options.row ?? null }, side(plan, design));
      if (!trial) throw refusal(["There is no lock or pinned path to release."]);
      return studies.attempt(trial, design.tables, coreOptions(options), options.signal);
    },

    changes: async (plan, present, proposed) =>
      ask({ ask: "changes" }, side(plan, present), side(plan, proposed)),
    compare: async (before, after) => ask({ ask: "compare" }, scenarioSide(before), scenarioSide(after)),
    bill: async (plan, design) => ask({ ask: "bill" }, side(plan, design)),
    businessCase: async (plan, design) => ask({ ask: "business" }, side(plan, design)),
    businessWorkbook: async (plan, design) => studies.businessBook(side(plan, design)).catch(withoutLines),
    withValues: async (plan) => (await ask({ ask: "values" }, scenarioSide({ plan }))).plan,
  };
}

function side(plan: Api.Plan, design: Api.Design): Side {
  refuseAny([...planFaults(plan), ...designFaults(design)]);
  return { plan: toJson(plan), result: toJson(design) };
}

function scenarioSide(scenario: Api.Scenario): Side {
  refuseAny(
    isObject(scenario) && Object.hasOwn(scenario, "plan")
      ? planFaults(scenario.plan)
      : ["A scenario must be an object with a plan."],
  );
  return scenario.result ? side(scenario.plan, scenario.result) : { plan: toJson(scenario.plan) };
}

function createSweep(pool: Pool): typeof Api.sweep {
  return async (plan, setting, values, options = {}) => {
    const areNumbers = Array.isArray(values) && values.every(Number.isFinite);
    refuseAny([
      ...planFaults(plan),
      ...(areNumbers ? [] : ["The values must be a list of numbers."]),
      ...optionFaults(options, { ...LIMITS, method, onPoint: onProgress }),
    ]);
    refuseAny(settingFaults(await pool.use((bridge) => bridge.call("describe")), plan, setting));
    const sourceAt = (index: number) =>
      planSource({ ...plan, settings: { ...plan.settings, [setting]: values[index] } });
    const pointOf = (outcome: Outcome, index: number) => ({
      setting,
      value: values[index] ?? NaN,
      ...outcome,
    });
    const onPoint = (outcome: Outcome, index: number) => options.onPoint?.(pointOf(outcome, index), index);
    const run = new SweepRun(pool, {
      count: values.length,
      sourceAt,
      options: coreOptions(options),
      onPoint,
    });
    const points = [];
    for (const [index, outcome] of (await stoppable(run, options.signal).catch(withoutLines)).entries())
      points.push(
        pointOf(
          outcome ?? (await unsolved(pool, sourceAt(index), options.method).catch(withoutLines)),
          index,
        ),
      );
    return points;
  };
}

async function unsolved(pool: Pool, source: Source, method = "best"): Promise<Outcome> {
  return JSON.parse(
    await pool.use((bridge) => bridge.callOn(source, "outcome", emptySnapshot(method), undefined)),
  ) as Outcome;
}

/** An unknown planner is left for the core to name. */
function settingFaults(descriptions: Description[], plan: Api.Plan, setting: string): string[] {
  const description = descriptions.find(({ name }) => name === plan.planner);
  const names = description && sweepable(description, plan).map(({ name }) => name);
  return !names || names.includes(setting)
    ? []
    : [`"${setting}" cannot be swept. These settings can: ${names.join(", ")}.`];
}
