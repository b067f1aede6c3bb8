// A ring's spans against its time slots.
import { greatest } from "d3-array";
import type { SlotBand, SlotMap } from "../../engine/core-types.ts";
import type { Colour } from "../../styles/palette.ts";
import { formatNumber } from "../format.ts";
import { type Graphic, LETTER_WIDTH, shorten } from "./graphic.tsx";

const ROW_HEIGHT = 16;
const LINE_HEIGHT = 16;
const KINDS: [label: string, colour: Colour][] = [
  ["One span", "sky"],
  ["Several", "primary"],
  ["Crossing", "secondary"],
  ["Interchange", "attention"],
];

function kindOf({ ride, has_interchange }: SlotBand): number {
  if (has_interchange) return 3;
  return ride === 0 ? 2 : Math.min(ride - 1, 1);
}

/** Of the ring in that row of the plan if it is built, or else of the largest. */
export function slotChart(title: string, rings: SlotMap[], row: number | undefined): Graphic {
  const ring = rings.find((own) => own.row === row) ?? greatest(rings, ({ slots }) => slots);
  const { name = "", spans = [], slots = 1, bands = [] } = ring ?? {};
  const kinds = KINDS.filter((_, kind) => bands.some((band) => kindOf(band) === kind));
  return {
    title: `${title} of ring ${name}`,
    unit: "",
    draw(width, palette) {
      const longest = spans.reduce((most, span) => Math.max(most, span.length), 0);
      const left = Math.min(0.42 * width, LETTER_WIDTH * longest) + 6;
      const [scale, bottom] = [(width - left) / slots, spans.length * ROW_HEIGHT];
      const bar = (span: number, first: number, count: number, fill: string) => (
        <rect
          x={left + (first - 1) * scale}
          y={span * ROW_HEIGHT}
          width={Math.max(0.5, count * scale)}
          height={ROW_HEIGHT - 2}
          fill={fill}
        />
      );
      const keyAt = (place: number) =>
        kinds.slice(0, place).reduce((x, [label]) => x + 20 + LETTER_WIDTH * label.length, 0);
      const content = (
        <>
          {spans.map((span, index) => (
            <g key={index}>
              <text y={index * ROW_HEIGHT + 11}>{shorten(span, left - 4)}</text>
              {bar(index, 1, slots, palette.line)}
            </g>
          ))}
          {bands.map((band) =>
            bar(band.span, band.first, band.count, palette[KINDS[kindOf(band)]?.[1] ?? "primary"]),
          )}
          <text x={left} y={bottom + 11}>
            Slot 1
          </text>
          <text x={width} y={bottom + 11} text-anchor="end">
            {formatNumber(slots)}
          </text>
          {kinds.map(([label, colour], place) => (
            <g key={label} transform={`translate(${keyAt(place)} ${bottom + LINE_HEIGHT + 4})`}>
              <rect y={2} width={9} height={9} fill={palette[colour]} />
              <text x={12} y={11}>
                {label}
              </text>
            </g>
          ))}
        </>
      );
      return { height: bottom + 2 * LINE_HEIGHT + 4, content };
    },
  };
}
