// What the build tells the start page, so that it shows before the engine has loaded.
import type { Description, Sweep } from "../engine/core-types.ts";
import type { Contents } from "../learn/pages.ts";

export const CATALOGUE_PATH = "catalogue.json";

/** The planners for the jobs that most visitors come with. All others follow them, with smaller pictures. */
export const LEADING = ["fibre", "capacity", "igp", "coverage"];

export interface Example {
  /** What the attribute `example` calls it. */
  name: string;
  planner: string;
  title: string;
  path: string;
  sweeps: Sweep[];
}

export interface Catalogue {
  descriptions: Description[];
  examples: Example[];
  contents: Contents;
}

/** The planner's first example, solved and drawn by the build. */
export function picturePath(planner: string, dark: boolean): string {
  return `pictures/${planner}-${dark ? "dark" : "light"}.svg`;
}
