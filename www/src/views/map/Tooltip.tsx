import type { Units } from "../format.ts";
import type { Hit } from "./picking.ts";
import type { Point, Viewport } from "./world.ts";

export function Tooltip({
  hit,
  at: [x, y],
  name,
  viewport,
  units,
}: {
  hit: Hit;
  at: Point;
  name: string;
  viewport: Viewport;
  units: Units;
}) {
  const { label, sizes } = hit.layer.layer;
  // It opens towards the middle, where there is room.
  const across = x > viewport.width / 2 ? { right: `${viewport.width - x + 12}px` } : { left: `${x + 12}px` };
  const down = y > viewport.height / 2 ? { bottom: `${viewport.height - y + 8}px` } : { top: `${y + 8}px` };
  return (
    <div class="map-tooltip" role="tooltip" style={{ ...across, ...down }}>
      <strong>{name}</strong>
      <span>{label}</span>
      {sizes?.label && hit.item.value !== undefined && (
        <span>
          {sizes.label}: {units.format(hit.item.value, sizes.unit)}
        </span>
      )}
    </div>
  );
}
