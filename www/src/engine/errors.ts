import type { Problem } from "./core-types.ts";

/** A problem as one line: its place, and then its cause. */
export function describeProblem({ place, message }: Problem): string {
  const parts = (["line", "setting", "table", "row", "column"] as const).flatMap((part) =>
    place[part] === undefined ? [] : [`${part} ${place[part]}`],
  );
  return parts.length > 0 ? `${parts.join(", ")}: ${message}` : message;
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
