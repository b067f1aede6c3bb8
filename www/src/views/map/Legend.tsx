import type { Layer } from "../../engine/core-types.ts";
import { corners } from "./drawing.ts";
import { groupSample, legendOf } from "./picture.ts";
import { isBand, lineColour } from "./symbols.ts";

interface LegendProps {
  layers: Layer[];
  isTown: boolean;
  hidden: ReadonlySet<string>;
  onChange: (hidden: ReadonlySet<string>) => void;
}

export function Legend({ layers, isTown, hidden, onChange }: LegendProps) {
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
            <Swatch layer={layer} isTown={isTown} />
            {layer.label}
          </button>
        </li>
      ))}
    </ul>
  );
}

function Swatch({ layer, isTown }: { layer: Layer; isTown: boolean }) {
  const { shape, tone, groups } = layer;
  if (groups) return <GroupSwatch ofLinks={shape.type === "links"} isTown={isTown} />;
  const polygon = shape.type === "points" ? corners(shape.mark, { x: 8, y: 8, radius: 5 }) : undefined;
  return (
    <svg viewBox="0 0 16 16" class={`tone-${tone}`} aria-hidden="true">
      {shape.type === "links" && (
        <path
          d="M1 8h14"
          stroke={`var(--${lineColour(layer, isTown)})`}
          stroke-width={isBand(layer, isTown) ? 5 : tone === "faint" ? 1.25 : 2.5}
        />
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

function GroupSwatch({ ofLinks, isTown }: { ofLinks: boolean; isTown: boolean }) {
  return (
    <svg viewBox="0 0 16 16" aria-hidden="true">
      {groupSample(isTown).map((colour, index) =>
        ofLinks ? (
          <path key={colour} d={`M1 ${4 + 4 * index}h14`} stroke={`var(--${colour})`} stroke-width="2.5" />
        ) : (
          <circle
            key={colour}
            cx={4 + 4 * index}
            cy={index === 1 ? 4.5 : 11}
            r="3"
            fill={`var(--${colour})`}
          />
        ),
      )}
    </svg>
  );
}
