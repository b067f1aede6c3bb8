// Named amounts as horizontal bars.
import type { Colour } from "../../styles/palette.ts";
import { type Choice, choiceAttributes, type Graphic, LETTER_WIDTH, shorten } from "./graphic.tsx";

const ROW_HEIGHT = 30;
const THICKNESS = 5;
const INSET = 4;

export interface NamedBar {
  label: string;
  /** The amount in words. */
  text: string;
  value: number;
  colour: Colour;
  /** A larger amount, drawn faintly behind. */
  outer?: number;
  choice?: Choice | undefined;
}

export function bars(title: string, unit: string, rows: NamedBar[]): Graphic {
  const most = rows.reduce((largest, { value, outer = 0 }) => Math.max(largest, value, outer), 0) || 1;
  return {
    title,
    unit,
    draw(width, palette) {
      const bar = (value: number, fill: string) =>
        value > 0 && (
          <rect y={19} width={Math.max(2, (width * value) / most)} height={THICKNESS} rx={2} fill={fill} />
        );
      const content = rows.map(({ label, text, value, colour, outer = 0, choice }, index) => (
        <g
          key={index}
          transform={`translate(0 ${index * ROW_HEIGHT})`}
          font-size="12"
          {...choiceAttributes(choice)}
        >
          <rect
            class="target"
            x={-INSET}
            width={width + 2 * INSET}
            height={ROW_HEIGHT - 1}
            rx={4}
            fill={choice?.chosen ? palette.highlight : "transparent"}
          />
          <text y={14} fill={palette.text}>
            {shorten(label, 0.92 * (width - 10) - LETTER_WIDTH * text.length)}
          </text>
          <text x={width} y={14} text-anchor="end">
            {text}
          </text>
          {bar(outer, palette.line)}
          {bar(value, palette[colour])}
        </g>
      ));
      return { height: rows.length * ROW_HEIGHT, content };
    },
  };
}
