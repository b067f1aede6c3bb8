// Numbers as people read and type them.
import type { Cell, Description, Field, Plan, Unit } from "../engine/core-types.ts";
import { cellText } from "../store/rows.ts";
import { settingOf } from "../engine/settings.ts";

const LOCALE = "en-US";
const whole = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 0 });
const twoDecimals = new Intl.NumberFormat(LOCALE, { maximumFractionDigits: 2 });
const cents = new Intl.NumberFormat(LOCALE, { minimumFractionDigits: 2, maximumFractionDigits: 2 });
const fourDigits = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 4 });
const everyDigit = new Intl.NumberFormat(LOCALE, { maximumSignificantDigits: 12 });

/** A computed number, with the digits that matter. */
export function formatNumber(value: number): string {
  const size = Math.abs(value);
  if (size < 1e-9) return "0";
  return (size >= 1e4 ? whole : size >= 10 ? twoDecimals : fourDigits).format(value);
}

/** A number that the user gave, in full. */
export function formatExact(value: number): string {
  return everyDigit.format(value);
}

/** For nouns whose plural only adds an s. */
export function formatCount(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

export function formatShare(share: number): string {
  const percent = 100 * share;
  if (percent !== 0 && Math.abs(percent) < 0.005) return percent > 0 ? "<0.01%" : "0%";
  if (Math.abs(percent) >= 1000) return `${whole.format(percent)}%`;
  return `${percent.toFixed(Math.abs(percent) >= 10 ? 1 : percent === 0 ? 0 : 2)}%`;
}

export function formatSeconds(seconds: number): string {
  return seconds < 0.005 ? "<0.01 s" : `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
}

/** Labels for an axis, with just enough digits to differ. */
export function tickFormat(ticks: number[]): (value: number) => string {
  const formats = [2, 3, 4, 5, 6, 7, 9].map(
    (digits) => new Intl.NumberFormat(LOCALE, { notation: "compact", maximumSignificantDigits: digits }),
  );
  const exact = (format: Intl.NumberFormat) =>
    ticks.every((tick) => format.format(tick) === formats.at(-1)?.format(tick));
  const format = formats.find(exact) ?? everyDigit;
  return (value) => format.format(value);
}

/** Units in one plan's own labels. */
export class Units {
  readonly length: string;
  private readonly currency: string;
  private readonly capacity: string;

  constructor(description: Description, plan: Plan | undefined) {
    const label = (name: string) => cellText(settingOf(description, plan, name));
    this.length = label("units");
    this.currency = label("currency");
    this.capacity = label("capacity_unit");
  }

  /** For a heading, or beside an input. */
  name({ quantity, suffix }: Unit): string {
    const symbol = {
      plain: "",
      money: this.currency,
      length: this.length,
      capacity: this.capacity,
      share: "%",
    }[quantity];
    const per =
      quantity === "money"
        ? suffix.replace(/^per circuit\b/, `per ${singular(this.capacity) || "circuit"}`)
        : suffix;
    return `${symbol} ${per}`.trim();
  }

  /** The number with any symbol that clings to it, and the words that follow. Money has the digits of `beside`. */
  parts(value: number, unit: Unit, beside = 0): [amount: string, words: string] {
    if (unit.quantity === "share") return [formatShare(value), unit.suffix];
    if (unit.quantity !== "money")
      return [formatNumber(value), value === 1 ? singular(this.name(unit)) : this.name(unit)];
    const size = Math.abs(beside) >= 1e4 ? Math.round(Math.abs(value)) : Math.abs(value);
    const digits =
      size >= 1 && size < 1e4 && !Number.isInteger(size) ? cents.format(size) : formatNumber(size);
    const sign = value < 0 ? "−" : "";
    return this.currency.length === 1
      ? [`${sign}${this.currency}${digits}`, unit.suffix]
      : [sign + digits, this.name(unit)];
  }

  format(value: number, unit: Unit): string {
    return this.parts(value, unit).join(" ").trim();
  }
}

/** Only for words that surely are plurals, unlike "ms" or "Gbit/s". */
function singular(name: string): string {
  return name.replace(/^([A-Z]{2}-?\d+|circuit|unit|trunk)s$/, "$1");
}

/** Shares are shown and typed as percentages. Rounding hides the noise of that factor. */
export function scaled(value: number, factor: number): number {
  return factor === 1 ? value : Number((value * factor).toPrecision(14));
}

export function displayFactor({ unit }: { unit: Unit }): number {
  return unit.quantity === "share" ? 100 : 1;
}

/** A cell as it stands in an input. */
export function editText(cell: Cell, field: Field): string {
  if (!Array.isArray(cell))
    return typeof cell === "number" ? String(scaled(cell, displayFactor(field))) : cellText(cell);
  const items = cell.map((item) => editText(item, field));
  return items.join(items.some((item) => item.includes(",")) ? "; " : ", ");
}

/** Whether it needs no reading by the core: it has no unit, and no comma but between the items of a list. */
export function isPlain(text: string, field: Field): boolean {
  if (field.kind.type !== "number") return true;
  return (field.list ? /^([-\d.;\s]|,\s)*$/ : /^\s*-?\d*\.?\d*\s*$/).test(text);
}

/** Text that is not of the field's kind stays text, so that the core can say what is wrong with it. */
export function parseText(text: string, field: Field): Cell {
  const trimmed = text.trim();
  if (trimmed === "") return null;
  if (!field.list) return parseItem(trimmed, field);
  // In "1,200, 900" only the comma with a space parts two numbers.
  const betweenNumbers = /\s/.test(trimmed) ? /,?\s+/ : ",";
  const separator = /[;\t]/.test(trimmed) ? /[;\t]/ : field.kind.type === "number" ? betweenNumbers : ",";
  return trimmed
    .split(separator)
    .flatMap((item) => (item.trim() === "" ? [] : [parseItem(item.trim(), field)]));
}

function parseItem(text: string, field: Field): Cell {
  if (field.kind.type === "flag") return text === "true" ? true : text === "false" ? false : text;
  if (field.kind.type !== "number") return text;
  const bare = displayFactor(field) === 1 ? text : text.replace(/\s*%$/, "");
  const digits = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(bare) ? bare.replaceAll(",", "") : bare;
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) ? Number(digits) : NaN;
  return Number.isFinite(value) ? scaled(value, 1 / displayFactor(field)) : text;
}
