// Fuzzes the readers with libFuzzer, on stable Rust: npm run fuzz -- [SECONDS] [TARGET…]
import { copyFileSync, mkdirSync, readdirSync } from "node:fs";
import { extname, join } from "node:path";
import { ask, run, say } from "./shell.ts";
import { ensureRust } from "./toolchain.ts";

/** Each target, and the endings of its seeds. */
const TARGETS: Record<string, string[]> = {
  csv: [".csv", ".tsv"],
  xls: [".xls"],
  xlsx: [".part"],
  gml: [".gml"],
  sndlib: [".txt"],
  xml: [".graphml", ".kml", ".xml"],
  geojson: [".geojson", ".json"],
  osm: [".osm"],
  pbf: [".pbf"],
  gpkg: [".gpkg"],
  shapefile: [".shapefile"],
  mps: [".mps"],
  lp: [".lp"],
};
const FOLDER = "target/fuzz";
const SECONDS_OF_A_HANG = 10;
const COVERAGE = ["level=4", "inline-8bit-counters", "pc-table", "trace-compares"];

const [seconds = "600", ...chosen] = process.argv.slice(2);
ensureRust();
// With a target named, the flags do not reach build scripts, which could not link with them.
const host = ask("rustc", ["--print", "host-tuple"]) ?? "";
const flags = [
  "-Cpasses=sancov-module",
  ...COVERAGE.map((option) => `-Cllvm-args=-sanitizer-coverage-${option}`),
];
run(
  "cargo",
  [
    "build",
    ...["--profile", "fuzz", "--package", "trunkline-fuzz", "--features", "libfuzzer", "--examples"],
    "--target",
    host,
    "--target-dir",
    FOLDER,
  ],
  { RUSTFLAGS: flags.join(" ") },
);

for (const [name, endings] of Object.entries(TARGETS)) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  say(`Fuzzing ${name} for ${seconds} s`);
  const corpus = join(FOLDER, "corpus", name);
  mkdirSync(corpus, { recursive: true });
  for (const seed of readdirSync("fuzz/seeds").filter((seed) => endings.includes(extname(seed))))
    copyFileSync(join("fuzz/seeds", seed), join(corpus, seed));
  const limits = [
    `-max_total_time=${seconds}`,
    `-timeout=${SECONDS_OF_A_HANG}`,
    `-artifact_prefix=${FOLDER}/${name}-`,
  ];
  run(join(FOLDER, host, "fuzz", "examples", name), [
    corpus,
    ...limits,
    "-verbosity=0",
    "-print_funcs=0",
    "-print_final_stats=1",
  ]);
}
