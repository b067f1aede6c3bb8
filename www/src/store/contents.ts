// All that goes along with a plan when it is passed on, in words.
import type { Description, Plan } from "../engine/core-types.ts";
import { ASSUMED } from "./assumed.ts";
import { tableNamed } from "./rows.ts";

/** The keys of a plan that have words of their own below, or say nothing of the user. */
const KNOWN_KEYS = [
  "trunkline",
  "planner",
  "title",
  "notes",
  "credit",
  "settings",
  "tables",
  "assumptions",
  "backdrop",
  "sweeps",
];

/** Phrases for a list. What the planner does not use is named, since that is easily forgotten. */
export function contentsOf(plan: Plan, description: Description): string[] {
  const { title, notes, tables, assumptions, backdrop, sweeps } = plan;
  const filled = Object.entries(tables).filter(([, rows]) => rows.length > 0);
  const ownColumns = filled.flatMap(([name, rows]) => {
    const spec = tableNamed(description, name);
    const isOwn = (column: string) =>
      column !== ASSUMED && !spec?.columns.some((field) => field.name === column);
    const own = [...new Set(rows.flatMap((row) => Object.keys(row)))].filter(isOwn);
    return own.length > 0 ? `your own columns in ${spec?.label ?? name} (${own.join(", ")})` : [];
  });
  const labels = filled.map(([name]) => tableNamed(description, name)?.label ?? name);
  const otherKeys = Object.keys(plan).filter((key) => !KNOWN_KEYS.includes(key));
  return [
    title && "the title",
    notes && "the notes",
    "every setting and price",
    labels.length > 0 && `the tables (${labels.join(", ")})`,
    ...ownColumns,
    assumptions?.length && "what was assumed",
    backdrop && `the backdrop (${backdrop.name})`,
    sweeps?.length && "the plan's sweeps",
    otherKeys.length > 0 && `the file's other entries (${otherKeys.join(", ")})`,
  ].filter((phrase): phrase is string => typeof phrase === "string" && phrase !== "");
}
