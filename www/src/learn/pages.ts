// The docs as the build hands them to the page.

export const DOCS_FOLDER = "docs";
export const LESSONS = "lessons/README";
/** Begins the address of a link that saves one of the site's files, which may be packed inside the page. */
export const DOWNLOAD = "#download/";
export const MATHS_STYLE_PATH = `${DOCS_FOLDER}/maths.css`;
/** Each is the file KaTeX_<name>.woff2. */
export const MATHS_FONTS = [
  "Main-Regular",
  "Math-Italic",
  "AMS-Regular",
  "Caligraphic-Regular",
  "Size1-Regular",
  "Size2-Regular",
  "Size3-Regular",
  "Size4-Regular",
];

export interface Entry {
  /** Its path under docs/, without the ending. */
  page: string;
  title: string;
}

export interface Contents {
  lessons: Entry[];
  manual: Entry[];
}

export interface LiveExample {
  /** What follows `trunkline-` in its element's name. */
  kind: string;
  attributes: Partial<Record<string, string>>;
}

/** A stretch of HTML, or a live example. */
export type Block = string | LiveExample;

export function pagePath(page: string): string {
  return `${DOCS_FOLDER}/${page}.page.json`;
}

export function fontPath(name: string): string {
  return `${DOCS_FOLDER}/KaTeX_${name}.woff2`;
}

/** A place is a page, and after a colon perhaps one of its headings. */
export function fragmentOf(place: string): string {
  return `#${DOCS_FOLDER}/${place}`;
}

export function placeIn(fragment: string): string | undefined {
  return fragment.startsWith(fragmentOf("")) ? fragment.slice(fragmentOf("").length) : undefined;
}
