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

export function planSource<Plan>(plan: Plan, write: (plan: Plan) => Json = toJson): Source {
  return { name: "plan.json", text: write(plan) };
}

const written = new WeakMap<object, Json>();

/** For a value that is never changed in place, and is sent or saved again and again. */
export function toJsonOnce(value: object): Json {
  const json = written.get(value) ?? toJson(value);
  written.set(value, json);
  return json;
}

/** An object of members that are JSON already. Those that are undefined are left out. */
export function joinJson(members: Record<string, Json | undefined>): Json {
  const given = Object.entries(members).flatMap(([name, json]) =>
    json === undefined ? [] : `${JSON.stringify(name)}:${json}`,
  );
  return `{${given.join(",")}}`;
}
