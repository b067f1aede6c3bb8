// A chart is a function from a width and a palette to SVG, so that the page, a file and the report draw the same.
import type { ComponentChildren, SVGAttributes } from "preact";
import { renderToString } from "preact-render-to-string";
import { FONT, LIGHT, type Palette } from "../../styles/palette.ts";

/** Estimated for the charts' type, so that a layout needs no measuring. */
export const LETTER_WIDTH = 6.2;
const FILE = { width: 640, margin: 20, heading: 30 };

export interface Graphic {
  title: string;
  unit: string;
  draw(width: number, palette: Palette): { height: number; content: ComponentChildren };
}

/** A part of a chart that a click or a key chooses. */
export interface Choice {
  chosen: boolean;
  choose(): void;
}

export function choiceAttributes(choice: Choice | undefined): SVGAttributes<SVGGElement> {
  if (!choice) return {};
  return {
    class: "choice",
    role: "button",
    tabindex: 0,
    "aria-pressed": choice.chosen,
    onClick: () => choice.choose(),
    onKeyDown: (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      choice.choose();
    },
  };
}

export function shorten(text: string, width: number): string {
  const letters = Math.max(2, Math.floor(width / LETTER_WIDTH));
  return text.length > letters ? `${text.slice(0, letters - 1)}…` : text;
}

export function GraphicSvg({
  graphic,
  width,
  palette,
}: {
  graphic: Graphic;
  width: number;
  palette: Palette;
}) {
  const { height, content } = graphic.draw(width, palette);
  return (
    <svg
      width={width}
      height={height}
      viewBox={`0 0 ${width} ${height}`}
      role="group"
      aria-label={graphic.title}
      font-size="11"
      fill={palette.muted}
    >
      {content}
    </svg>
  );
}

export function graphicFile(graphic: Graphic): string {
  const { height, content } = graphic.draw(FILE.width - 2 * FILE.margin, LIGHT);
  const svg = renderToString(
    <svg
      xmlns="http://www.w3.org/2000/svg"
      width={FILE.width}
      height={height + FILE.heading + 2 * FILE.margin}
      font-family={FONT}
      font-size="11"
      fill={LIGHT.muted}
    >
      <rect width="100%" height="100%" fill={LIGHT.surface} />
      <text x={FILE.margin} y={FILE.margin + 12}>
        <tspan font-size="14" font-weight="600" fill={LIGHT.text}>
          {graphic.title}
        </tspan>{" "}
        {graphic.unit}
      </text>
      <g transform={`translate(${FILE.margin} ${FILE.margin + FILE.heading})`}>{content}</g>
    </svg>,
  );
  // Control characters are not allowed in XML at all.
  return svg.replace(/\p{Cc}/gu, " ");
}
