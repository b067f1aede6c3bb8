// What the page and the report both show of a check under IP routing.
import type { Description, FigureChange } from "../../engine/core-types.ts";
import { moneyOf } from "../../engine/settings.ts";
import { describePlan } from "../../store/document.ts";
import type { IpFindings } from "../../store/study-client.ts";
import { Units } from "../format.ts";

export const IP_CHECK_NAMES: [string, string] = ["Today's", "Best"];
const FIGURES = ["usual_peak", "congested", "upgrade_cost"];

/** A planner whose results have these tables holds capacity for known traffic. */
const CHECKED_TABLES = ["capacities", "requirements"];

export function canCheckIp({ results }: Description): boolean {
  return CHECKED_TABLES.every((table) => results.some(({ name }) => name === table));
}

export interface IpSummary {
  /** What congests with today's metrics, and then with the best. */
  sentences: string[];
  figures: FigureChange[];
  /** What to add under the best metrics: each with its name, its amount and its cost. */
  upgrades: string[][];
  assumptions: string;
}

export function summarise({ plan, comparison, bills }: IpFindings, descriptions: Description[]): IpSummary {
  const description = describePlan(descriptions, plan);
  const units = new Units(description, plan);
  const labels = description.figures.filter(({ name }) => FIGURES.includes(name)).map(({ label }) => label);
  const isTelling = ({ label, texts }: FigureChange) =>
    labels.includes(label) && String(texts) !== String(comparison.objective.texts);
  const upgrades = (bills.at(-1)?.sections ?? []).flatMap(({ decided, unit, lines }) =>
    decided || !unit
      ? []
      : lines.map(({ name, amount, cost }) => [
          name,
          (unit.quantity === "plain" ? "× " : "") + units.format(amount, unit),
          cost === null ? "" : units.format(cost, moneyOf(description)),
        ]),
  );
  return {
    sentences: bills.map(({ recommendation }) => recommendation),
    figures: [comparison.objective, ...comparison.figures.filter(isTelling)],
    upgrades,
    assumptions: plan.assumptions?.map(({ text }) => text).join(" ") ?? "",
  };
}
