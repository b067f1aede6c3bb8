// Numbers as people read and type them. The core words them.
import * as core from "../../../build/wasm/engine.js";
import type { Cell, Description, Field, Plan, Saving, Unit } from "../engine/core-types.ts";
import { settingOf } from "../engine/settings.ts";
import { type ShownUnit, type Wording, wordingOf } from "../engine/words.ts";
import { cellText } from "../store/rows.ts";

export {
  compact as formatTick,
  exact as formatExact,
  number as formatNumber,
  percent as formatShare,
  precise as formatPrecise,
  scaled,
  seconds as formatSeconds,
} from "../../../build/wasm/engine.js";

/** For nouns whose plural only adds an s. */
export function formatCount(count: number, noun: string): string {
  return `${core.number(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** Units in one plan's own labels. */
export class Units {
  readonly length: string;
  private readonly load: () => Wording;
  private loaded: Wording | undefined;

  constructor(description: Description, plan: Plan | undefined) {
    this.length = cellText(settingOf(description, plan, "units"));
    // A view may ask for its units before the engine is there.
    this.load = () => wordingOf(description, plan);
  }

  /** For a heading, or beside an input. */
  name({ quantity, suffix }: Unit): string {
    return this.wording.words.unit(quantity, suffix);
  }

  /** The number with any symbol that clings to it, and the words that follow. Money has the digits of `beside`. */
  parts(value: number, { quantity, suffix }: Unit, beside = 0): [amount: string, words: string] {
    const [amount = "", words = ""] = this.wording.words.parts(value, quantity, suffix, beside);
    return [amount, words];
  }

  format(value: number, unit: Unit): string {
    return this.parts(value, unit).join(" ").trim();
  }

  /** A value that the user gave, in full. */
  given(value: number, { quantity, suffix }: Unit): string {
    return this.wording.words.given(value, quantity, suffix);
  }

  /** A difference of two shares is in points, or it would read as a relative change. */
  difference(value: number, unit: Unit, beside = 0): [amount: string, words: string] {
    const [amount, words] = this.parts(value, unit, beside);
    return [amount.replace("%", " pt"), words];
  }

  /** Completes "This design …", as in "saves $1,200 (8.10%)". */
  saving({ amount, share }: Saving): string {
    return this.wording.words.saving(amount, share);
  }

  /** The calendar year of a period, counted from 1, if the plan has them. */
  yearOf(period: number): number | undefined {
    return this.wording.words.yearOf(period);
  }

  /** One of the core's labels, with the plan's own names. */
  label(text: string): string {
    return this.wording.words.label(text);
  }

  /** The same for all the labels of a view. */
  reword<T extends object>(view: T): T {
    return this.wording.reword(view);
  }

  private get wording(): Wording {
    return (this.loaded ??= this.load());
  }
}

/** Shares are shown and typed as percentages, and prices by distance in the plan's unit of length. */
export function displayFactor({ unit }: { unit: ShownUnit }): number {
  return unit.factor ?? (unit.quantity === "share" ? 100 : 1);
}

/** Undoes that factor, without the noise of the division. */
export function storedValue(shown: number, field: Field): number {
  return displayFactor(field) === 1 ? shown : Number((shown / displayFactor(field)).toPrecision(14));
}

/** A cell as it stands in an input. */
export function editText(cell: Cell, field: Field): string {
  if (!Array.isArray(cell))
    return typeof cell === "number" ? String(core.scaled(cell, displayFactor(field))) : cellText(cell);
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
  const bare = field.unit.quantity === "share" ? text.replace(/\s*%$/, "") : text;
  const digits = /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(bare) ? bare.replaceAll(",", "") : bare;
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) ? Number(digits) : NaN;
  return Number.isFinite(value) ? storedValue(value, field) : text;
}
