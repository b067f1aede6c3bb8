// The page's own labels for a study's findings. The core words the rest.
import type { Failure } from "../../engine/core-types.ts";
import { formatNumber } from "../format.ts";

export const ACTIONS = { added: "Add", dropped: "Drop", changed: "Change" };

export function failureName({ name, kind }: Failure): string {
  return kind === "group" ? `${name} (group)` : name;
}

export function firstOf(ids: string[], most: number): string {
  return (
    ids.slice(0, most).join(", ") + (ids.length > most ? ` and ${formatNumber(ids.length - most)} more` : "")
  );
}
