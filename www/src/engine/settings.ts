// What a plan's settings make of its planner's description.
import type { Cell, Description, Field, FigureSpec, Unit } from "./core-types.ts";

/** A plan. One that a program hands in may have no settings at all. */
export interface Configured {
  settings?: Readonly<Partial<Record<string, Cell>>>;
}

/** Kept, so that an edit which leaves the objective alone does not renew the description. */
const withOtherObjective = new WeakMap<Description, Description>();

/** The description with the objective that this plan has. */
export function forPlan(description: Description, plan: Configured | undefined): Description {
  const other = description.other_objective;
  if (!other || !holds(other.when, description, plan)) return description;
  const { sense, objective } = other;
  const varied = withOtherObjective.get(description) ?? { ...description, sense, objective };
  withOtherObjective.set(description, varied);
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
  [name, value]: [string, string],
  description: Description,
  plan: Configured | undefined,
): boolean {
  return settingOf(description, plan, name) === value;
}
