import { useEffect } from "preact/hooks";
import type { TraceStep } from "../../engine/core-types.ts";
import { formatNumber } from "../../views/format.ts";
import { Icon, IconButton } from "../../views/Icon.tsx";
import { useRemembered } from "../memory.ts";

/** In milliseconds per step. */
const PACES = { Slow: 2500, Steady: 900, Fast: 200, Rapid: 30 };

interface TransportProps {
  steps: TraceStep[];
  position: number;
  playing: boolean;
  onMove: (position: number, playing?: boolean) => void;
}

export function Transport({ steps, position, playing, onMove }: TransportProps) {
  const [pace, setPace] = useRemembered("pace", PACES.Steady);
  const last = steps.length - 1;
  const nextKept = steps.findIndex(({ type }, index) => index > position && type === "keep");
  useEffect(() => {
    if (!playing) return;
    const timer = setTimeout(() => onMove(position + 1, position + 1 < last), pace);
    return () => clearTimeout(timer);
  }, [playing, position, pace]);

  const [atStart, atEnd] = [position === 0, position === last];
  return (
    <div class="transport">
      <div class="cluster">
        <button
          type="button"
          class="primary"
          onClick={() => onMove(atEnd ? 0 : position, !playing && last > 0)}
        >
          <Icon name={playing ? "pause" : "play"} /> {playing ? "Pause" : "Play"}
        </button>
        <IconButton icon="first" label="First step" disabled={atStart} onClick={() => onMove(0)} />
        <IconButton icon="back" label="Step back" disabled={atStart} onClick={() => onMove(position - 1)} />
        <IconButton
          icon="forward"
          label="Step forward"
          disabled={atEnd}
          onClick={() => onMove(position + 1)}
        />
        <IconButton
          icon="star"
          label="Next best so far"
          disabled={nextKept < 0}
          onClick={() => onMove(nextKept)}
        />
        <IconButton icon="last" label="Last step" disabled={atEnd} onClick={() => onMove(last)} />
      </div>
      <input
        type="range"
        aria-label="Step"
        min={0}
        max={last}
        value={position}
        aria-valuetext={`Step ${position + 1} of ${steps.length}`}
        onInput={({ currentTarget }) => onMove(currentTarget.valueAsNumber)}
      />
      <span class="counter numeric">
        {formatNumber(position + 1)} of {formatNumber(steps.length)}
      </span>
      <select
        aria-label="Pace"
        value={pace}
        onChange={({ currentTarget }) => setPace(Number(currentTarget.value))}
      >
        {Object.entries(PACES).map(([label, milliseconds]) => (
          <option key={label} value={milliseconds}>
            {label}
          </option>
        ))}
      </select>
    </div>
  );
}
