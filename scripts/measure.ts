// Solves every plan and model in some folders with the built wasm package, and prints a table for the docs.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { formatSeconds, formatShare } from "../www/src/views/format.ts";
import { packagedEngine } from "./package.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { "time-limit": { type: "string", default: "10" } },
});
const files = positionals
  .flatMap((path) =>
    statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path],
  )
  .filter((path) => /\.(json|mps|lp)$/.test(path));

const engine = packagedEngine();
console.log(
  "| Case | Status | Objective | Gap | First design | Time |\n| --- | --- | --: | --: | --: | --: |",
);
for (const path of files) {
  let firstDesign: number | undefined;
  const { outcome } = await engine.solve({
    source: { name: path, text: readFileSync(path, "utf8") },
    options: { timeLimit: Number(values["time-limit"]) },
    onProgress: ({ objective, seconds }) => {
      if (objective !== null) firstDesign ??= seconds;
    },
  }).finished;
  const cells = [
    basename(path).replace(/\.\w+$/, ""),
    outcome.status,
    outcome.objective?.toLocaleString("en-US", { maximumSignificantDigits: 9 }),
    outcome.gap === null ? undefined : formatShare(outcome.gap),
    firstDesign === undefined ? undefined : formatSeconds(firstDesign),
    formatSeconds(outcome.seconds),
  ];
  console.log(`| ${cells.map((cell) => cell ?? "–").join(" | ")} |`);
}
