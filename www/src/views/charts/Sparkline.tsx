import { formatNumber } from "../format.ts";

/** A list of numbers in the space of a cell, with its peak. */
export function Sparkline({ values }: { values: number[] }) {
  const peak = values.reduce((a, b) => Math.max(a, b), 0);
  const bars = values.map((value, index) => `M${index + 0.1} 1v${-Math.max(0, value) / (peak || 1)}h.8V1z`);
  return (
    <span class="sparkline">
      <svg viewBox={`0 0 ${values.length} 1`} preserveAspectRatio="none" aria-hidden="true">
        <path d={bars.join("")} />
      </svg>
      <small>peak</small> {formatNumber(peak)}
    </span>
  );
}
