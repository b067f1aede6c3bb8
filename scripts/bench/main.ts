// Times the built WebAssembly package beside HiGHS, and prints the tables of docs/benchmarks.md.
import { parseArgs } from "node:util";
import { setFlagsFromString } from "node:v8";
import { packagedEngine } from "../package.ts";
import { generateCases, readCases } from "./cases.ts";
import { Highs } from "./highs.ts";
import { caseRow, CASES_HEADING, type Finding, summary } from "./tables.ts";
import { COMPILE_IN_FULL } from "./trial.ts";
import { tryTrunkline } from "./trunkline.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    "time-limit": { type: "string", default: "10" },
    "highs-time-limit": { type: "string" },
    workers: { type: "string", default: "1" },
    alone: { type: "boolean", default: false },
    sizes: { type: "string", default: "0.5,1" },
    seed: { type: "string", default: "1" },
  },
});
const limits = { timeLimit: Number(values["time-limit"]), workers: Number(values.workers) };
const highsTimeLimit = Number(values["highs-time-limit"] ?? limits.timeLimit);

for (const flag of COMPILE_IN_FULL) setFlagsFromString(flag);
const engine = packagedEngine();
const rival = new Highs(engine);
const cases =
  positionals.length > 0
    ? readCases(positionals)
    : await generateCases(engine, values.sizes.split(",").map(Number), Number(values.seed));

const findings: Finding[] = [];
console.log(CASES_HEADING);
for (const problem of cases) {
  const ours = await tryTrunkline(engine, problem, limits);
  const highs = values.alone ? undefined : await rival.try(problem, highsTimeLimit);
  const finding = { name: problem.name, group: problem.group, ours, highs };
  findings.push(finding);
  console.log(caseRow(finding));
}
rival.close();
console.log(`\n${summary(findings)}`);
