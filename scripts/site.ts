// Builds the site into dist/, and the same as one file.
import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { EMBED_SCRIPT } from "../www/src/views/embed-code.ts";
import { twinOf } from "../www/src/platform/assets.ts";
import { SERVICE_WORKER } from "../www/src/platform/offline.ts";
import { HANDOVER } from "../www/src/platform/scripts.ts";
import { APP_SCRIPT, ASSETS_FOLDER, buildAssets, listAssets, readAsset, RUNTIME_SCRIPT } from "./assets.ts";
import { notices } from "./notices.ts";
import { bundle } from "./package.ts";
import { packAssets } from "./packs.ts";
import { say } from "./shell.ts";

const SITE_FOLDER = "dist";
const PUBLIC_FOLDER = "www/public";
const PAGE = "index.html";
const BROWSER_CHECK = "build/browser-check.js";
const POINTER = "embed-version.js";
const SCRIPT_TAG = `<script src="${APP_SCRIPT}"></script>`;
/** They name files, which the single one does not have beside it. */
const APP_LINKS = /^ *<link rel="(manifest|apple-touch-icon)".*\n/gm;

export async function buildSite(): Promise<void> {
  await buildAssets();
  say(`Building the site into ${SITE_FOLDER}/`);
  const page = withBrowserCheck(readFileSync(`www/${PAGE}`, "utf8"));
  const version = `assets-${digestOf(page)}`;
  rmSync(SITE_FOLDER, { recursive: true, force: true });
  cpSync(PUBLIC_FOLDER, SITE_FOLDER, { recursive: true });
  cpSync(ASSETS_FOLDER, join(SITE_FOLDER, version), { recursive: true });
  write(PAGE, page.replace(SCRIPT_TAG, SCRIPT_TAG.replace(APP_SCRIPT, `${version}/${APP_SCRIPT}`)));

  const fetched = listAssets().filter((path) => path !== APP_SCRIPT && path !== RUNTIME_SCRIPT);
  const packed = new Map(fetched.map((path) => [path, gzipSync(readAsset(path)).toString("base64")]));
  for (const [path, text] of packed) write(`${version}/${twinOf(path)}`, handingOver(text));

  // The folders hold the small files. What lies beside them is large, or needs its type from the host.
  const isSmall = (path: string) => path.includes("/");
  const packs = packAssets(fetched.filter(isSmall), version);
  for (const [{ path }, bytes] of packs) write(path, bytes);
  const large = [...fetched.filter((path) => !isSmall(path)), APP_SCRIPT];
  bundleWith("../service-worker/index.ts", SERVICE_WORKER, {
    VERSION: version,
    FILES: [PAGE, ...readdirSync(PUBLIC_FOLDER), ...large.map((path) => `${version}/${path}`)],
    PACKS: packs.map(([pack]) => pack),
  });
  const runtime = `${version}/${RUNTIME_SCRIPT}`;
  write(POINTER, handingOver(runtime));
  bundleWith("embed/script.ts", EMBED_SCRIPT, { RUNTIME_PATH: runtime, POINTER_PATH: POINTER });

  const noticesText = notices();
  write("NOTICES.txt", noticesText);
  write("trunkline.html", singleFile(page, packed, noticesText));
}

function withBrowserCheck(page: string): string {
  bundle("browser-check.ts", BROWSER_CHECK, { format: "iife", minify: true, target: "es2015" });
  return page.replace(
    SCRIPT_TAG,
    () => `<script>${readFileSync(BROWSER_CHECK, "utf8")}</script>${SCRIPT_TAG}`,
  );
}

/** Any change gives the assets a folder of another name, so that no cache can mix two versions. */
function digestOf(page: string): string {
  const hash = createHash("sha256").update(page);
  for (const name of readdirSync(PUBLIC_FOLDER).sort()) hash.update(readFileSync(join(PUBLIC_FOLDER, name)));
  for (const path of listAssets()) hash.update(path).update(readAsset(path));
  return hash.digest("hex").slice(0, 10);
}

function handingOver(text: string): string {
  return `document.currentScript.dispatchEvent(new CustomEvent("${HANDOVER}",{detail:"${text}"}))`;
}

function bundleWith(entry: string, name: string, constants: Record<string, unknown>): void {
  const define = Object.fromEntries(
    Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]),
  );
  bundle(entry, join(SITE_FOLDER, name), { format: "iife", minify: true, define });
}

function singleFile(page: string, packed: Map<string, string>, noticesText: string): string {
  const scripts = [
    ...[...packed].map(([path, text]) => `<script type="text/plain" data-asset="${path}">${text}</script>`),
    // esbuild has already escaped anything that could close the element.
    `<script>${readAsset(APP_SCRIPT).toString()}</script>`,
    `<script type="text/plain" id="notices">\n${noticesText.replace(/<(?=\/|!--)/g, "< ")}</script>`,
  ];
  return page.replace(APP_LINKS, "").replace(SCRIPT_TAG, () => scripts.join("\n"));
}

function write(path: string, content: string | Buffer): void {
  writeFileSync(join(SITE_FOLDER, path), content);
}
