// Callers in plain JavaScript get the same clear errors as a wrong plan does.
import { InputError } from "../engine/errors.ts";

/** What each option must be. The core checks the rest. */
export type Rules<Options> = Record<keyof Options, [expected: string, holds: (value: unknown) => boolean]>;

export const isObject = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const hasTables = (value: unknown) => isObject(value) && "tables" in value && isObject(value.tables);

export function optionFaults<Options extends object>(options: Options, rules: Rules<Options>): string[] {
  return Object.entries(options).flatMap(([name, value]: [string, unknown]) => {
    if (!Object.hasOwn(rules, name))
      return [`There is no option "${name}". There are: ${Object.keys(rules).join(", ")}.`];
    const [expected, holds] = rules[name as keyof Options];
    return value === undefined || holds(value) ? [] : [`The option ${name} must be ${expected}.`];
  });
}

export function planFaults(plan: unknown): string[] {
  if (isObject(plan) && "status" in plan && "method" in plan)
    return ["This is a result, where a plan belongs."];
  return isObject(plan) ? [] : ["The plan must be an object. If it is JSON text, parse it first."];
}

export function designFaults(design: unknown): string[] {
  return hasTables(design) ? [] : ["The design must be a result, with its tables."];
}

export function refuseAny(faults: string[]): void {
  if (faults.length > 0) throw refusal(faults);
}

export function refusal(faults: string[]): InputError {
  return new InputError(faults.map((message) => ({ place: {}, message })));
}

/** The core read text that the caller never saw, so its line numbers mean nothing here. */
export function withoutLines(error: unknown): never {
  if (!(error instanceof InputError)) throw error;
  throw new InputError(
    error.problems.map((problem) =>
      problem.place.line && !problem.place.origin ? { ...problem, place: {} } : problem,
    ),
  );
}
