import type { Json, Source } from "./protocol.ts";

/** JSON would turn NaN and Infinity into null, and so into a default. As text, the core names them. */
export function toJson(value: unknown): Json {
  const plain = JSON.stringify(value ?? null);
  // A replacer is ten times slower, and is only needed if something became null.
  if (!plain.includes("null")) return plain;
  return JSON.stringify(value ?? null, (_key, item: unknown) =>
    typeof item === "number" && !Number.isFinite(item) ? String(item) : item,
  );
}

export function planSource(plan: unknown): Source {
  return { name: "plan.json", text: toJson(plan) };
}
