// What an element's attributes and content ask for. They are a public interface: see docs/embedding.md.
import type { Description } from "../engine/core-types.ts";
import { download } from "../platform/browser.ts";
import type { Surroundings } from "../screens/surroundings.ts";

const VIEWS = ["map", "full", "steps"] as const;
const THEMES = ["system", "light", "dark"] as const;

export interface Request {
  view: (typeof VIEWS)[number];
  autorun: boolean;
  method: string;
  timeLimit: number | undefined;
  iterations: number | undefined;
  /** The names of those that a reader may change. */
  settings: string[] | undefined;
}

export function requestOf(element: Element): Request {
  return {
    view: oneOf(element, "view", VIEWS),
    autorun: element.hasAttribute("autorun"),
    method: element.getAttribute("method") ?? "best",
    timeLimit: positive(element, "time-limit", "number"),
    iterations: positive(element, "iterations", "whole number"),
    settings: element
      .getAttribute("settings")
      ?.split(/[\s,]+/)
      .filter(Boolean),
  };
}

/** Any other value follows the system, so that a site can pass on its own, such as "auto". */
export function themeOf(element: Element): (typeof THEMES)[number] {
  return THEMES.find((theme) => theme === element.getAttribute("theme")) ?? "system";
}

/** The part that only the plan's planner can judge. */
export function checkRequest({ method, settings = [] }: Request, description: Description): void {
  const names = (list: { name: string }[]) => list.map(({ name }) => name);
  among("method", method, names(description.methods));
  for (const setting of settings) among("settings", setting, names(description.settings));
}

/** The text of a plan or a project. */
export async function planOf(element: Element, { assets, catalogue }: Surroundings): Promise<string> {
  const [src, example] = [element.getAttribute("src"), element.getAttribute("example")];
  if (src !== null) return (await download(new URL(src, element.baseURI))).text();
  if (example !== null) {
    const named = catalogue.examples.find(({ name, planner }) => example === name || example === planner);
    if (!named)
      throw refusal(
        "example",
        example,
        catalogue.examples.map(({ name }) => name),
      );
    return (await assets.fetch(named.path)).text();
  }
  const inline = (element.querySelector('script[type="application/json"]') ?? element).textContent.trim();
  if (inline.startsWith("{")) return inline;
  throw new Error('It needs a src, an example, or a plan in a <script type="application/json">.');
}

/** The first is the default. */
function oneOf<T extends string>(element: Element, attribute: string, allowed: readonly [T, ...T[]]): T {
  return among(attribute, element.getAttribute(attribute) ?? allowed[0], allowed);
}

function among<T extends string>(attribute: string, value: string, allowed: readonly T[]): T {
  const found = allowed.find((one) => one === value);
  if (found === undefined) throw refusal(attribute, value, allowed);
  return found;
}

function refusal(attribute: string, value: string, allowed: readonly string[]): Error {
  return new Error(`The attribute ${attribute} has "${value}", which is not one of: ${allowed.join(", ")}.`);
}

function positive(element: Element, attribute: string, kind: "number" | "whole number"): number | undefined {
  const text = element.getAttribute(attribute);
  if (text === null) return undefined;
  if (Number(text) > 0 && (kind === "number" ? Number.isFinite : Number.isSafeInteger)(Number(text)))
    return Number(text);
  throw new Error(`The attribute ${attribute} has "${text}", which is not a ${kind} above 0.`);
}
