// Gathers all the files that the page asks for.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { gzipSync } from "node:zlib";
import type { Description, Plan } from "../www/src/engine/core-types.ts";
import type { Engine } from "../www/src/engine/engine.ts";
import { TOWNS_FILE } from "../www/src/engine/platform.ts";
import { planSource } from "../www/src/engine/source.ts";
import { WORKER } from "../www/src/platform/assets.ts";
import { type Catalogue, CATALOGUE_PATH, LEADING, picturePath } from "../www/src/screens/catalogue.ts";
import { DARK, LIGHT } from "../www/src/styles/palette.ts";
import { Basemap, showsWorld } from "../www/src/views/map/basemap.ts";
import { compose } from "../www/src/views/map/compose.ts";
import { buildScene, inPeriod, lastPeriod, placeGround } from "../www/src/views/map/scene.ts";
import { COARSE, toSvg } from "../www/src/views/map/svg.ts";
import { type PackedTile, tilePath } from "../www/src/views/map/tiles.ts";
import { fitViewport } from "../www/src/views/map/world.ts";
import { buildDocs } from "./docs.ts";
import { buildOutlines, OUTLINES_FOLDER } from "./outlines.ts";
import { bundle, PACKAGE_FOLDER, packagedEngine } from "./package.ts";
import { say, TaskError } from "./shell.ts";
import { buildSync } from "esbuild";

export const ASSETS_FOLDER = "build/assets";
export const APP_SCRIPT = "app.js";
export const RUNTIME_SCRIPT = "embedded.js";
const PICTURE = { width: 640, height: 360 };
const THUMBNAIL = { width: 320, height: 240 };
/** A picture needs no proof, which some examples would spend the whole time limit on. */
const PICTURE_ROUNDS = 1;
/** Gzipped. */
const MAX_KILOBYTES = { startPage: 400, firstSolve: 2000 };

export async function buildAssets(): Promise<void> {
  buildOutlines();
  rmSync(ASSETS_FOLDER, { recursive: true, force: true });
  cpSync(OUTLINES_FOLDER, ASSETS_FOLDER, { recursive: true });
  cpSync("examples", join(ASSETS_FOLDER, "examples"), { recursive: true });
  for (const name of ["engine.wasm", "extras.wasm", TOWNS_FILE, WORKER])
    cpSync(join(PACKAGE_FOLDER, name), join(ASSETS_FOLDER, name));
  bundleApp();

  const engine = packagedEngine();
  const catalogue: Catalogue = {
    descriptions: await engine.describe(),
    examples: listExamples(),
    contents: buildDocs(write),
  };
  write(CATALOGUE_PATH, JSON.stringify(catalogue));
  for (const description of catalogue.descriptions) await drawPicture(engine, description, catalogue);
}

/** What a first visit needs to show the start page and to solve on a map of the world. */
export function checkSizeBudget(): void {
  const pictures = listAssets().filter((path) => path.startsWith("pictures/") && path.endsWith("-light.svg"));
  const startPage = [APP_SCRIPT, CATALOGUE_PATH, ...pictures];
  const firstSolve = [...startPage, WORKER, "engine.wasm", tilePath(0, 0, 0)];
  for (const [name, paths, limit] of [
    ["The start page", startPage, MAX_KILOBYTES.startPage],
    ["A first solve", firstSolve, MAX_KILOBYTES.firstSolve],
  ] as const) {
    const size = paths.reduce((sum, path) => sum + gzipSync(readAsset(path)).length, 0) / 1000;
    const report = `${name} needs ${Math.round(size)} kB gzipped, of ${limit} kB allowed`;
    if (size > limit) throw new TaskError(report);
    say(report);
  }
}

/** The style sheets go into a shadow root and into reports, so they are bundled first and then imported as text. */
function bundleApp(): void {
  buildSync({
    entryPoints: { styles: "www/src/styles/index.css", report: "www/src/styles/report.css" },
    outdir: "build",
    bundle: true,
    minify: true,
  });
  const options = { format: "iife", minify: true, loader: { ".css": "text" } } as const;
  bundle("main.ts", join(ASSETS_FOLDER, APP_SCRIPT), options);
  bundle("embed/runtime.ts", join(ASSETS_FOLDER, RUNTIME_SCRIPT), options);
}

function listExamples(): Catalogue["examples"] {
  return readdirSync("examples")
    .sort()
    .map((file) => {
      const [path, name] = [`examples/${file}`, file.replace(/-\d+|\.json$/g, "")];
      const { planner, title = name, sweeps = [] } = readJson(path) as Plan;
      return { name, planner, title, path, sweeps };
    });
}

async function drawPicture(engine: Engine, { name }: Description, { examples }: Catalogue): Promise<void> {
  const example = examples.find(({ planner }) => planner === name);
  const source = planSource(example && readJson(example.path));
  const { design } = await engine.solve({ source, options: { iterations: PICTURE_ROUNDS } }).finished;
  const ground = placeGround((await engine.inspect(source)).places);
  if (!design || !ground.bounds) throw new TaskError(`The first example of ${name} has no design to draw.`);

  const { width, height } = LEADING.includes(name) ? PICTURE : THUMBNAIL;
  const viewport = fitViewport(ground.bounds, width, height);
  const basemap = new Basemap((path) => Promise.resolve(readJson(path) as PackedTile));
  await basemap.load(viewport);
  const { view } = await engine.report(source, design);
  const drawing = compose(
    inPeriod(buildScene(ground, view), lastPeriod(view.layers)),
    viewport,
    showsWorld(ground, viewport) ? basemap.loadedFor(viewport) : [],
  );
  write(picturePath(name, false), toSvg(drawing, LIGHT, COARSE));
  write(picturePath(name, true), toSvg(drawing, DARK, COARSE));
}

export function listAssets(): string[] {
  return readdirSync(ASSETS_FOLDER, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(ASSETS_FOLDER, path)).isFile())
    .map((path) => path.replaceAll(sep, "/"))
    .sort();
}

export function readAsset(path: string): Buffer {
  return readFileSync(join(ASSETS_FOLDER, path));
}

function readJson(path: string): unknown {
  return JSON.parse(readAsset(path).toString());
}

function write(path: string, content: string | Buffer): void {
  mkdirSync(dirname(join(ASSETS_FOLDER, path)), { recursive: true });
  writeFileSync(join(ASSETS_FOLDER, path), content);
}
