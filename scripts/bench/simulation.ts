// Times the simulation of an IP network after an edit: to its peak, and to the whole result with every failure.
import { planSource } from "../../www/src/engine/source.ts";
import { packagedEngine } from "../package.ts";

const [NODES, EDITS] = [Number(process.argv[2] ?? 100), 15];

/** In milliseconds, over all threads. */
function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

function median(values: number[]): string {
  return (values.sort((a, b) => a - b)[Math.floor(values.length / 2)] ?? 0).toFixed(0);
}

const engine = packagedEngine();
const plan = await engine.generate("igp", NODES, 1);
const [toPeak, toResult]: [number[], number[]] = [[], []];
for (let edit = 0; edit < EDITS; edit++) {
  const links = plan.tables.links?.map((link, row) => (row === edit ? { ...link, metric: 17 } : link)) ?? [];
  const source = planSource({ ...plan, tables: { ...plan.tables, links } });
  const start = cpuTime();
  await engine.solve({
    source,
    options: { method: "present", threads: 1 },
    onProgress: ({ objective }) => {
      if (objective !== null) toPeak[edit] ??= cpuTime() - start;
    },
  }).finished;
  toResult.push(cpuTime() - start);
}
console.log(
  `${NODES} nodes: the peak after ${median(toPeak)} ms, and the whole result after ${median(toResult)} ms`,
);
