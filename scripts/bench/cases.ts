// The problems of a benchmark: files, or plans from the generators.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import type { Plan } from "../../www/src/engine/core-types.ts";
import type { Engine } from "../../www/src/engine/engine.ts";
import type { Source } from "../../www/src/engine/protocol.ts";
import { planSource } from "../../www/src/engine/source.ts";

const EXTENSIONS = [".json", ".lp", ".mps"];

export interface Case {
  name: string;
  /** A plan's planner, or a model's folder. Means are taken by group. */
  group: string;
  source: Source;
}

export function readCases(paths: string[]): Case[] {
  const within = (folder: string) =>
    readdirSync(folder)
      .filter((name) => EXTENSIONS.includes(extname(name)))
      .map((name) => join(folder, name));
  return paths
    .flatMap((path) => (statSync(path).isDirectory() ? within(path) : [path]))
    .map((path) => {
      const text = readFileSync(path, "utf8");
      const group =
        extname(path) === ".json" ? (JSON.parse(text) as Plan).planner : basename(dirname(resolve(path)));
      return { name: basename(path, extname(path)), group, source: { name: basename(path), text } };
    });
}

/** For each planner, a plan at each multiple of its usual size. */
export async function generateCases(engine: Engine, multiples: number[], seed: number): Promise<Case[]> {
  const cases = [];
  for (const { name, generator } of await engine.describe()) {
    for (const multiple of multiples) {
      const size = Math.min(generator.max, Math.max(generator.min, Math.round(multiple * generator.default)));
      const source = planSource(await engine.generate(name, size, seed));
      cases.push({ name: `${name}-${size}`, group: name, source });
    }
  }
  return cases;
}
