// Builds the site into dist/, and the same as one file.
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import type { Description, Plan } from "../www/src/engine/core-types.ts";
import { Engine } from "../www/src/engine/engine.ts";
import { TOWNS_FILE } from "../www/src/engine/platform.ts";
import { planSource } from "../www/src/engine/source.ts";
import { nodePlatform } from "../www/src/platform/node.ts";
import { type Catalogue, CATALOGUE_PATH, picturePath } from "../www/src/screens/catalogue.ts";
import { DARK, LIGHT } from "../www/src/styles/palette.ts";
import { Basemap } from "../www/src/views/map/basemap.ts";
import { compose } from "../www/src/views/map/compose.ts";
import { buildScene, inPeriod, lastPeriod, placeGround } from "../www/src/views/map/scene.ts";
import { toSvg } from "../www/src/views/map/svg.ts";
import { type PackedTile, tilePath } from "../www/src/views/map/tiles.ts";
import { fitViewport } from "../www/src/views/map/world.ts";
import { buildDocs } from "./docs.ts";
import { buildOutlines, OUTLINES_FOLDER } from "./outlines.ts";
import { bundle, PACKAGE_FOLDER } from "./package.ts";
import { say, TaskError } from "./shell.ts";
import { buildSync } from "esbuild";

export const SITE_FOLDER = "dist";
const SINGLE_FILE = "trunkline.html";
const SCRIPT_TAG = '<script src="app.js"></script>';
const PICTURE = { width: 640, height: 360 };
const SIZE_BUDGET_BYTES = 1_200_000;

export function packagedEngine(): Engine {
  return new Engine(nodePlatform(pathToFileURL(PACKAGE_FOLDER + sep)));
}

export async function buildSite(): Promise<void> {
  buildOutlines();
  say(`Building the site into ${SITE_FOLDER}/`);
  rmSync(SITE_FOLDER, { recursive: true, force: true });
  cpSync(OUTLINES_FOLDER, SITE_FOLDER, { recursive: true });
  cpSync("examples", join(SITE_FOLDER, "examples"), { recursive: true });
  cpSync("www/index.html", join(SITE_FOLDER, "index.html"));
  for (const name of ["engine.wasm", "extras.wasm", TOWNS_FILE, "browser-worker.js"])
    cpSync(join(PACKAGE_FOLDER, name), join(SITE_FOLDER, name));
  bundleApp();

  const engine = packagedEngine();
  const catalogue: Catalogue = {
    descriptions: await engine.describe(),
    examples: listExamples(),
    contents: buildDocs(write),
  };
  write(CATALOGUE_PATH, JSON.stringify(catalogue));
  for (const description of catalogue.descriptions) await drawPicture(engine, description, catalogue);
  writeSingleFile();
}

/** What a first visit needs to show the start page and to solve on a map of the world. */
export function checkSizeBudget(): void {
  const pictures = siteFiles().filter((path) => path.startsWith("pictures/") && path.endsWith("-light.svg"));
  const paths = [
    "index.html",
    "app.js",
    "browser-worker.js",
    "engine.wasm",
    CATALOGUE_PATH,
    tilePath(0, 0, 0),
    ...pictures,
  ];
  const total = paths.reduce((sum, path) => sum + gzipSync(read(path)).length, 0);
  const report = `The page, the engine and the outlines are ${Math.round(total / 1000)} kB gzipped, of ${SIZE_BUDGET_BYTES / 1000} kB allowed`;
  if (total > SIZE_BUDGET_BYTES) throw new TaskError(report);
  say(report);
}

/** The style sheets go into a shadow root and into reports, so they are bundled first and then imported as text. */
function bundleApp(): void {
  buildSync({
    entryPoints: { styles: "www/src/styles/index.css", report: "www/src/styles/report.css" },
    outdir: "build",
    bundle: true,
    minify: true,
  });
  bundle("main.ts", join(SITE_FOLDER, "app.js"), {
    format: "iife",
    minify: true,
    loader: { ".css": "text" },
  });
}

function listExamples(): Catalogue["examples"] {
  return readdirSync("examples")
    .sort()
    .map((name) => {
      const { planner, title, sweeps = [] } = readJson(`examples/${name}`) as Plan;
      return { planner, title: title ?? name, path: `examples/${name}`, sweeps };
    });
}

async function drawPicture(engine: Engine, { name }: Description, { examples }: Catalogue): Promise<void> {
  const example = examples.find(({ planner }) => planner === name);
  const source = planSource(example && readJson(example.path));
  const { design } = await engine.solve({ source, options: {} }).finished;
  const ground = placeGround((await engine.inspect(source)).places);
  if (!design || !ground.bounds) throw new TaskError(`The first example of ${name} has no design to draw.`);

  const viewport = fitViewport(ground.bounds, PICTURE.width, PICTURE.height);
  const basemap = new Basemap((path) => Promise.resolve(readJson(path) as PackedTile));
  await basemap.load(viewport);
  const { view } = await engine.report(source, design);
  const drawing = compose(
    inPeriod(buildScene(ground, view), lastPeriod(view.layers)),
    viewport,
    basemap.loadedFor(viewport),
  );
  write(picturePath(name, false), toSvg(drawing, LIGHT));
  write(picturePath(name, true), toSvg(drawing, DARK));
}

function writeSingleFile(): void {
  const assets = siteFiles()
    .filter((path) => path !== "index.html" && path !== "app.js")
    .map(
      (path) =>
        `<script type="text/plain" data-asset="${path}">${gzipSync(read(path)).toString("base64")}</script>`,
    );
  // esbuild has already escaped anything that could close the element.
  const app = `<script>${read("app.js").toString()}</script>`;
  write(
    SINGLE_FILE,
    read("index.html")
      .toString()
      .replace(SCRIPT_TAG, () => [...assets, app].join("\n")),
  );
}

function siteFiles(): string[] {
  return readdirSync(SITE_FOLDER, { recursive: true, encoding: "utf8" })
    .filter((path) => statSync(join(SITE_FOLDER, path)).isFile())
    .map((path) => path.replaceAll(sep, "/"));
}

function read(path: string): Buffer {
  return readFileSync(join(SITE_FOLDER, path));
}

function readJson(path: string): unknown {
  return JSON.parse(read(path).toString());
}

function write(path: string, content: string | Buffer): void {
  mkdirSync(dirname(join(SITE_FOLDER, path)), { recursive: true });
  writeFileSync(join(SITE_FOLDER, path), content);
}
