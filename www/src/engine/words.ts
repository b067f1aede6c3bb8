// The core's wording. It runs on the page's own thread, so that views can ask for it as they render.
import * as core from "../../../build/wasm/engine.js";
import type { Description, Report, Unit } from "./core-types.ts";
import { type Configured, forPlan } from "./settings.ts";
import { toJson } from "./source.ts";

/** The keys whose texts are ours, in a description or a view. */
const TEXTS = new Set(["label", "title", "help", "question", "summary", "group", "period"]);
/** Settings are edited one at a time, so few sets of words are in use at once. */
const MAX_KEPT = 32;

/** A unit, as one plan shows it. */
export interface ShownUnit extends Unit {
  /** A stored value times this is the one that is shown. */
  factor?: number;
  /** For a column of periods or years, in a plan with calendar years. */
  calendar?: (value: number) => string;
  /** Its values are checked against the rows of a model, so they keep their digits. */
  isPrecise?: boolean;
  /** Its column has large sums, beside which the cents of a small one would be out of line. */
  isWhole?: boolean;
}

/** Until this resolves, nothing can be worded. */
export async function loadWords(engine: WebAssembly.Module): Promise<void> {
  await core.default({ module_or_path: engine });
}

/** One plan's units and names. */
export class Wording {
  readonly words: core.Words;
  private readonly reworded = new WeakMap<object, object>();

  constructor(plan: string) {
    this.words = new core.Words(plan);
  }

  /** A description or a view with the plan's names and units. It is the same object each time. */
  reword<T extends object>(data: T): T {
    const known = this.reworded.get(data) ?? (this.visit("", data) as T);
    this.reworded.set(data, known);
    return known as T;
  }

  private visit(key: string, value: unknown): unknown {
    if (typeof value === "string") return TEXTS.has(key) ? this.words.label(value) : value;
    if (typeof value !== "object" || value === null) return value;
    if (Array.isArray(value))
      return typeof value[0] === "object" ? value.map((item) => this.visit("", item)) : value;
    const copy = Object.fromEntries(
      Object.entries(value).map(([name, item]) => [name, this.visit(name, item)]),
    );
    if (copy.unit) copy.unit = this.shown(copy.unit as Unit, copy.name);
    return copy;
  }

  private shown(unit: Unit, column: unknown): ShownUnit {
    const shown = { ...unit, factor: this.words.factor(unit.quantity, unit.suffix) };
    return (column === "period" || column === "year") && this.words.yearOf(1) !== undefined
      ? { ...shown, calendar: (value) => this.words.label(`${column} ${value}`) }
      : shown;
  }
}

const wordings = new Map<string, Wording>();

/** It is the same for all plans that are worded alike. */
export function wordingOf(description: Description, plan: Configured | undefined): Wording {
  const matters = (name: string) =>
    ["units", "years", ...description.other_objectives.map(({ when }) => when[0])].includes(name) ||
    description.settings.some((field) => field.name === name && field.role === "label");
  const settings = Object.fromEntries(Object.entries(plan?.settings ?? {}).filter(([name]) => matters(name)));
  const key = toJson({ trunkline: 1, planner: description.name, settings });
  if (wordings.size >= MAX_KEPT && !wordings.has(key)) wordings.clear();
  const wording = wordings.get(key) ?? new Wording(key);
  wordings.set(key, wording);
  return wording;
}

/** With the objective, the names and the units that this plan has. */
export function asInPlan(description: Description, plan: Configured): Description {
  return wordingOf(description, plan).reword(forPlan(description, plan));
}

/** What a planner now works out differently by itself, as sentences. */
export function shiftsBetween(before: Report, after: Report): string[] {
  return core.shifts(toJson(before.bases), toJson(after.bases));
}
