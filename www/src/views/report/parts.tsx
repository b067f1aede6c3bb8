// The report's figures and tables.
import { moneyOf } from "../../engine/settings.ts";
import { LIGHT } from "../../styles/palette.ts";
import { type Graphic, GraphicSvg } from "../charts/graphic.tsx";
import { formatNumber } from "../format.ts";
import type { Findings } from "./findings.ts";

const WIDTH = { half: 330, whole: 700 };
/** A longer list belongs in the workbook. */
export const MAX_LISTED = 12;

/** `svg` is our own writer's, which has escaped the user's text. */
export function MapFigure({ svg, caption }: { svg: string | undefined; caption: string }) {
  if (!svg) return null;
  return (
    <figure class="map">
      <div role="img" aria-label={caption} dangerouslySetInnerHTML={{ __html: svg }} />
      <figcaption>{caption}</figcaption>
    </figure>
  );
}

export interface Tile {
  label: string;
  /** The amount, and the words that follow it. */
  parts: string[];
}

export function Tiles({ tiles, isMain = false }: { tiles: Tile[]; isMain?: boolean }) {
  return (
    <dl class={isMain ? "tiles main" : "tiles"}>
      {tiles.map(({ label, parts: [amount, words] }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>
            {amount} <small>{words}</small>
          </dd>
        </div>
      ))}
    </dl>
  );
}

export function Charts({ graphics }: { graphics: Graphic[] }) {
  return (
    <div class={graphics.length > 1 ? "charts" : undefined}>
      {graphics.map((graphic) => (
        <figure key={graphic.title}>
          <h3>
            {graphic.title} <small>{graphic.unit}</small>
          </h3>
          <GraphicSvg
            graphic={graphic}
            width={graphics.length > 1 ? WIDTH.half : WIDTH.whole}
            palette={LIGHT}
          />
        </figure>
      ))}
    </div>
  );
}

/** Costs are in the objective's own terms, which may be a present value. Where that is a saving, they count against it. */
export function costHeading({ description, bill, units }: Findings): string {
  const { sense, objective } = description;
  const isCost = sense === "minimise" && objective.unit.quantity === "money" && bill.forgone === null;
  return `${isCost ? objective.label : "Cost"} ${units.parts(0, moneyOf(description))[1]}`;
}

interface LinesProps {
  heading: string[];
  lines: string[][];
  /** How many of the first columns are words. The rest are amounts. */
  words: number;
  total?: string[];
  /** Lines beyond so many are only counted. */
  most?: number;
}

/** Columns that no line fills are left out. */
export function Lines({ heading, lines, words, total, most = 40 }: LinesProps) {
  if (lines.length === 0) return null;
  const columns = heading.map((_, column) => column).filter((column) => lines.some((line) => line[column]));
  const cells = (line: string[], Cell: "td" | "th") =>
    columns.map((column) => (
      <Cell key={column} class={column < words ? "words" : undefined}>
        {line[column]}
      </Cell>
    ));
  return (
    <table>
      <thead>
        <tr>{cells(heading, "th")}</tr>
      </thead>
      <tbody>
        {lines.slice(0, most).map((line, index) => (
          <tr key={index}>{cells(line, "td")}</tr>
        ))}
        {lines.length > most && (
          <tr>
            <td class="words more" colSpan={columns.length}>
              And {formatNumber(lines.length - most)} more.
            </td>
          </tr>
        )}
        {total && <tr class="total">{cells(total, "td")}</tr>}
      </tbody>
    </table>
  );
}
