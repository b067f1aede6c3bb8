// A study's findings as phrases, for the page and the report.
import type {
  Cell,
  Change,
  Comparison,
  Description,
  Failure,
  Failures,
  Field,
  FigureChange,
  Holding,
  InputChange,
  Unit,
} from "../../engine/core-types.ts";
import type { Tried } from "../../engine/studies.ts";
import { tableNamed } from "../../store/rows.ts";
import { cellLabel } from "../CellValue.tsx";
import { displayFactor, formatExact, formatShare, scaled, type Units } from "../format.ts";

export const ACTIONS = { added: "Add", dropped: "Drop", changed: "Change" };

/** Completes "Doing without it …". */
export function costPhrase({ cost, result }: Tried, { objective, sense }: Description, units: Units): string {
  if (!cost) return result.status === "infeasible" ? "is impossible" : "gave no design in time";
  const isMoney = objective.unit.quantity === "money";
  const amount = (value: number) => units.format(value, objective.unit);
  const of = isMoney ? "" : ` ${sense === "minimise" ? "in" : "of"} ${objective.label.toLowerCase()}`;
  if (!cost.is_range)
    return cost.amount === 0
      ? "costs nothing"
      : `${cost.amount < 0 ? "gains" : "costs"} ${amount(Math.abs(cost.amount))}${of}`;
  const { least, most } = cost;
  if (most === null) return least ? `costs at least ${amount(least)}${of}` : "has no proven cost";
  if (least === null) return `costs at most ${amount(most)}${of}`;
  if (amount(least) === amount(most)) return `costs ${amount(most)}${of}`;
  return `costs between ${units.parts(least, objective.unit)[0]} and ${amount(most)}${of}`;
}

/** Such as "saves $1,200 per month (8.1%)". */
export function savingPhrase(
  { saving, objective }: Comparison,
  { sense }: Description,
  units: Units,
): string | undefined {
  if (!saving) return undefined;
  if (saving.amount === 0) return "is just as good";
  const amount = units.format(Math.abs(saving.amount), objective.unit);
  const share = saving.share === null ? "" : ` (${formatShare(Math.abs(saving.share))})`;
  if (objective.unit.quantity === "money" && sense === "minimise")
    return saving.amount > 0 ? `saves ${amount}${share}` : `costs ${amount}${share} more`;
  const rises = saving.amount > 0 === (sense === "maximise");
  return `${rises ? "raises" : "lowers"} the ${objective.label.toLowerCase()} by ${amount}${share}`;
}

export function signed(value: number, unit: Unit, units: Units, beside: number | null): string {
  const size = units.parts(Math.abs(value), unit, beside ?? 0)[0];
  if (size === units.parts(0, unit)[0]) return "";
  return `${value < 0 ? "−" : "+"}${unit.quantity === "share" ? size.replace("%", " pt") : size}`;
}

export function figureCells({ before, after, change, unit }: FigureChange, units: Units): string[] {
  const plain = (value: number | null) => (value === null ? "–" : units.parts(value, unit)[0]);
  return [plain(before), plain(after), change === null ? "" : signed(change, unit, units, after)];
}

/** Such as "2 → 3 DS3s". */
export function changePhrase({ before, after, unit }: Change, units: Units): string {
  const sides = [before, after].filter((side): side is Holding => side !== null);
  const detail = sides.at(-1)?.detail ?? "";
  if (sides.length === 2 && before?.amount === after?.amount) return `now ${detail}`;
  if (!unit) return detail;
  const [last = 0, ...earlier] = sides.map(({ amount }) => amount).reverse();
  return [...earlier.map((amount) => units.parts(amount, unit)[0]), units.format(last, unit)].join(" → ");
}

export function valuePhrase(cell: Cell, field: Field, units: Units): string {
  if (cell === null) return "none";
  if (typeof cell !== "number") return cellLabel(cell, field, true);
  const [number, name] = [formatExact(scaled(cell, displayFactor(field))), units.name(field.unit)];
  return field.unit.quantity === "money"
    ? units.format(cell, field.unit)
    : `${number}${name === "%" ? "" : " "}${name}`.trim().replace(" times", "×");
}

export function inputPhrases(
  change: InputChange,
  description: Description,
  units: Units,
): [what: string, how: string] {
  const table = tableNamed(description, change.table);
  const field = (table?.columns ?? description.settings).find(({ name }) => name === change.field);
  const what = [table?.label, change.row, field?.label].filter(Boolean).join(" · ");
  if (!field) return [what, change.action];
  return [what, `${valuePhrase(change.before, field, units)} → ${valuePhrase(change.after, field, units)}`];
}

export function failureName({ name, kind }: Failure): string {
  return kind === "group" ? `${name} (group)` : name;
}

/** Where nothing is lost, what the recovery costs. */
export function lossPhrase(failure: Failure, { unit }: Failures, costUnit: Unit, units: Units): string {
  const { lost, least_lost: least, lost_share: share, extra_cost: extra } = failure;
  if (lost === 0) return extra ? `none · ${signed(extra, costUnit, units, null)}` : "none";
  return `${least < lost ? "≤ " : ""}${units.parts(lost, unit)[0]} · ${formatShare(share)}`;
}

export function failuresSentence({ failures, unit, untried }: Failures, units: Units): string {
  if (failures.length === 0)
    return untried > 0 ? "No failure could be tried in time." : "The design has nothing that could fail.";
  const harmful = failures.filter(({ lost }) => lost > 0);
  const [worst, worstLink] = [harmful[0], harmful.find(({ kind }) => kind === "link")];
  if (!worst) return "No failure that was tried loses anything.";
  const loss = (failure: Failure) =>
    `${failureName(failure)}, which loses ${failure.least_lost < failure.lost ? "at most " : ""}${units.format(failure.lost, unit)} (${formatShare(failure.lost_share)})`;
  const hasLinks = worst !== worstLink && failures.some(({ kind }) => kind === "link");
  const ofLinks = worstLink ? ` The worst link is ${loss(worstLink)}.` : " No single link loses anything.";
  return `The worst failure is ${loss(worst)}.${hasLinks ? ofLinks : ""}`;
}
