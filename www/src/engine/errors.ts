import type { Place, Problem } from "./core-types.ts";

/** A problem as one line: its place, and then its cause. */
export function describeProblem({ place, message }: Problem): string {
  const where = describePlace(place);
  return where === "" ? message : `${where}: ${message}`;
}

/** By the user's own file where it can, and else by the plan. */
export function describePlace({ origin, ...place }: Place): string {
  const named = <Key extends string>(parts: Partial<Record<Key, string | number>>, keys: Key[]) =>
    keys.flatMap((key) => (parts[key] === undefined ? [] : [`${key} ${parts[key]}`]));
  const inFile = origin ? [origin.file, ...named(origin, ["sheet", "row", "line", "column"])] : [];
  const isExact = (origin?.row ?? origin?.line) !== undefined;
  return [
    ...inFile,
    ...named(place, isExact ? ["setting"] : ["line", "setting", "table", "row", "column"]),
  ].join(", ");
}

/** The plan or an option is wrong. */
export class InputError extends Error {
  override readonly name = "InputError";
  /** Everything that is wrong, each with its place. */
  readonly problems: Problem[];

  constructor(problems: Problem[]) {
    super(problems.map(describeProblem).join("\n"));
    this.problems = problems;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
