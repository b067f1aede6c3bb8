// Turns the pages of docs/ into the site's lessons and manual.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { posix, sep } from "node:path";
import { Marked, type Token } from "marked";
import markedKatex from "marked-katex-extension";
import {
  type Block,
  type Contents,
  DOCS_FOLDER,
  DOWNLOAD,
  type Entry,
  fontPath,
  fragmentOf,
  LESSONS,
  type LiveExample,
  MATHS_FONTS,
  MATHS_STYLE_PATH,
  pagePath,
} from "../www/src/learn/pages.ts";
import { TaskError } from "./shell.ts";

const KATEX = "node_modules/katex/dist";
const LIVE_EXAMPLE = /^<trunkline-[a-z]+[^>]*><\/trunkline-[a-z]+>$/;
const DATA_FILE = /\.(xlsx|geojson|pbf)$/;
/** The attributes that name files. */
const FILE_ATTRIBUTES = ["src", "models"];

type Write = (path: string, content: string | Buffer) => void;

export function buildDocs(write: Write): Contents {
  const pages = readdirSync(DOCS_FOLDER, { recursive: true, encoding: "utf8" })
    .map((path) => path.replaceAll(sep, "/"))
    .flatMap((path) => (path.endsWith(".md") ? path.slice(0, -".md".length) : []));
  for (const page of pages) write(pagePath(page), JSON.stringify(blocksOf(page, write)));
  write(MATHS_STYLE_PATH, readFileSync(`${KATEX}/katex.min.css`, "utf8").replace(/@font-face\{[^}]*\}/g, ""));
  for (const name of MATHS_FONTS) write(fontPath(name), readFileSync(`${KATEX}/fonts/KaTeX_${name}.woff2`));

  const lessons = [{ page: LESSONS, title: "Lessons" }, ...linkedPages(`${DOCS_FOLDER}/${LESSONS}.md`)];
  const listed = linkedPages("README.md").filter(({ page }) => !isLesson(page));
  const ofPlanners = listed.filter(({ page }) => page.includes("/"));
  const manual = [
    ...listed.filter((entry) => !ofPlanners.includes(entry)),
    ...ofPlanners.map(({ page }) => ({ page, title: titleOf(page) })),
  ];
  const lost = pages.filter((page) => ![...lessons, ...manual].some((entry) => entry.page === page));
  if (lost.length > 0) throw new TaskError(`No README lists these pages of the docs: ${lost.join(", ")}.`);
  return { lessons, manual };
}

function isLesson(page: string): boolean {
  return page.startsWith("lessons/");
}

function sourceOf(page: string): string {
  return readFileSync(`${DOCS_FOLDER}/${page}.md`, "utf8").replaceAll("\r\n", "\n");
}

function titleOf(page: string): string {
  return /^# (.*?)( \(`.*)?$/m.exec(sourceOf(page))?.[1] ?? page;
}

/** The links that begin the rows of a file's tables. */
function linkedPages(file: string): Entry[] {
  const links = [...readFileSync(file, "utf8").matchAll(/^\| \[(.+?)\]\((.+?)\.md\)/gm)];
  return links.map(([, title = "", path = ""]) => ({
    page: posix.relative(DOCS_FOLDER, posix.join(posix.dirname(file), path)),
    title,
  }));
}

function blocksOf(page: string, write: Write): Block[] {
  const marked = new Marked({
    walkTokens: (token) => relink(token, page, write),
    renderer: {
      heading({ tokens, depth, text }) {
        return `<h${depth} id="${anchorOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
      },
    },
  });
  // Elsewhere a dollar sign is only ever money.
  if (isLesson(page) || page.startsWith("planners/"))
    marked.use(markedKatex({ nonStandard: true, throwOnError: true }));
  // What may scroll sideways must be within the keyboard's reach.
  const html = (text: string) =>
    marked
      .parse(text, { async: false })
      .replace(/<(pre|table|span class="katex-display")>/g, '<$1 tabindex="0">');
  const blocks: Block[] = [];
  let prose = "";
  for (const { raw } of marked.lexer(sourceOf(page))) {
    if (LIVE_EXAMPLE.test(raw.trim())) {
      blocks.push(html(prose), liveExample(raw.trim(), page, write));
      prose = "";
    } else prose += raw;
  }
  return [...blocks, html(prose)].filter((block) => block !== "");
}

/** As GitHub makes them. */
function anchorOf(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\d _-]/gu, "")
    .replaceAll(" ", "-");
}

function relink(token: Token, page: string, write: Write): void {
  if (token.type !== "link" || /^https?:/.test(String(token.href))) return;
  if (DATA_FILE.test(String(token.href))) {
    token.href = DOWNLOAD + publish(String(token.href), page, write);
    return;
  }
  const [path = "", anchor] = String(token.href).split("#");
  const target = path === "" ? page : posix.join(posix.dirname(page), path.replace(/\.md$/, ""));
  const headings = existsSync(`${DOCS_FOLDER}/${target}.md`)
    ? [...sourceOf(target).matchAll(/^#+ (.*)$/gm)]
    : [];
  if (!headings.some(([, heading = ""]) => anchor === undefined || anchorOf(heading) === anchor))
    throw new TaskError(`${DOCS_FOLDER}/${page}.md has a broken link: ${String(token.href)}`);
  token.href = fragmentOf(anchor === undefined ? target : `${target}:${anchor}`);
}

/** Adds a file that a page names to the site. Returns its path there. */
function publish(name: string, page: string, write: Write): string {
  const path = posix.join(DOCS_FOLDER, posix.dirname(page), name);
  write(path, readFileSync(path));
  return path;
}

function liveExample(element: string, page: string, write: Write): LiveExample {
  const attributes = [...element.matchAll(/ ([a-z-]+)(?:="([^"]*)")?/g)].map(
    ([, name = "", value = ""]): [string, string] => [
      name,
      FILE_ATTRIBUTES.includes(name)
        ? value
            .split(" ")
            .map((file) => publish(file, page, write))
            .join(" ")
        : value,
    ],
  );
  return {
    kind: /^<trunkline-([a-z]+)/.exec(element)?.[1] ?? "",
    attributes: Object.fromEntries(attributes),
  };
}
