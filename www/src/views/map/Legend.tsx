import type { Layer } from "../../engine/core-types.ts";
import { GROUP_COLOURS } from "../../styles/palette.ts";
import { corners } from "./drawing.ts";
import { legendOf } from "./picture.ts";

interface LegendProps {
  layers: Layer[];
  hidden: ReadonlySet<string>;
  onChange: (hidden: ReadonlySet<string>) => void;
}

export function Legend({ layers, hidden, onChange }: LegendProps) {
  const toggle = (label: string) =>
    onChange(
      new Set(hidden.has(label) ? [...hidden].filter((other) => other !== label) : [...hidden, label]),
    );
  return (
    <ul class="legend" aria-label="Legend">
      {legendOf(layers).map((layer) => (
        <li key={layer.label}>
          <button
            type="button"
            aria-pressed={!hidden.has(layer.label)}
            title={`${layer.sizes?.label ? `Sized by ${layer.sizes.label}. ` : ""}Click to show or hide.`}
            onClick={() => toggle(layer.label)}
          >
            <Swatch layer={layer} />
            {layer.label}
          </button>
        </li>
      ))}
    </ul>
  );
}

function Swatch({ layer: { shape, tone, groups } }: { layer: Layer }) {
  if (groups) return <GroupSwatch />;
  const polygon = shape.type === "points" ? corners(shape.mark, { x: 8, y: 8, radius: 5 }) : undefined;
  return (
    <svg viewBox="0 0 16 16" class={`tone-${tone}`} aria-hidden="true">
      {shape.type === "links" && (
        <path d="M1 8h14" stroke="currentColor" stroke-width={tone === "faint" ? 1.25 : 2.5} />
      )}
      {shape.type === "discs" && (
        <circle
          cx="8"
          cy="8"
          r="6.5"
          fill="currentColor"
          fill-opacity="0.12"
          stroke="currentColor"
          stroke-opacity="0.6"
        />
      )}
      {polygon && <polygon points={polygon.join(" ")} fill="currentColor" />}
      {shape.type === "points" && !polygon && (
        <circle cx="8" cy="8" r={shape.mark === "dot" ? 3.5 : 4.5} fill="currentColor" />
      )}
    </svg>
  );
}

function GroupSwatch() {
  return (
    <svg viewBox="0 0 16 16" aria-hidden="true">
      {GROUP_COLOURS.slice(0, 3).map((colour, index) => (
        <path key={colour} d={`M1 ${4 + 4 * index}h14`} stroke={`var(--${colour})`} stroke-width="2.5" />
      ))}
    </svg>
  );
}
