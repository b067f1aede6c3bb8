// What a plan's settings make of its planner's description.
import type { Cell, Description, Field, FigureSpec, OtherObjective, Unit } from "./core-types.ts";

/** A plan. One that a program hands in may have no settings at all. */
export interface Configured {
  settings?: Readonly<Partial<Record<string, Cell>>>;
}

/** Kept, so that an edit which leaves the objective alone does not renew the description. */
const withOtherObjective = new WeakMap<Description, Map<OtherObjective, Description>>();

/** The description with the objective that this plan has. */
export function forPlan(description: Description, plan: Configured | undefined): Description {
  const other = description.other_objectives.find(({ when }) => holds(when, description, plan));
  if (!other) return description;
  const known = withOtherObjective.get(description) ?? new Map<OtherObjective, Description>();
  const varied = known.get(other) ?? { ...description, sense: other.sense, objective: other.objective };
  withOtherObjective.set(description, known.set(other, varied));
  return varied;
}

/** As the plan gives it, or else its default. */
export function settingOf({ settings }: Description, plan: Configured | undefined, name: string): Cell {
  const given = plan?.settings?.[name] ?? "";
  return given === "" ? (settings.find((field) => field.name === name)?.default ?? null) : given;
}

/** The inputs of the business case, if the planner has one. */
export function businessSettings({ settings }: Description): Field[] {
  return settings.filter(({ role }) => role === "business");
}

/** Those that the plan's design has a use for. */
export function settingsFor(description: Description, plan: Configured | undefined): Field[] {
  return description.settings.filter(
    ({ role, only_where: when }) => role !== "business" && (!when || holds(when, description, plan)),
  );
}

/** The unit of what things cost, which is the objective's if that is money. */
export function moneyOf({ objective: { unit } }: Description): Unit {
  return unit.quantity === "money" ? unit : { quantity: "money", suffix: "" };
}

/** What is the objective of one plan is a mere figure of another. */
export function figuresBeside({ objective, figures }: Description): FigureSpec[] {
  return figures.filter(({ name }) => name !== objective.name);
}

function holds(
  [name = "", ...values]: string[],
  description: Description,
  plan: Configured | undefined,
): boolean {
  const cell = settingOf(description, plan, name);
  if (values.length > 0) return values.some((value) => value === cell);
  return Array.isArray(cell) ? cell.length > 0 : cell !== null;
}
