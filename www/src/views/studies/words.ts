// The page's own labels for a study's findings. The core words the rest.
import type { Failure } from "../../engine/core-types.ts";

export const ACTIONS = { added: "Add", dropped: "Drop", changed: "Change" };

export function failureName({ name, kind }: Failure): string {
  return kind === "group" ? `${name} (group)` : name;
}
