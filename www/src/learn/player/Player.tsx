import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { CodeLine, Trace, TraceStep } from "../../engine/core-types.ts";
import { formatNumber } from "../../views/format.ts";
import { useRemembered } from "../memory.ts";
import { Replay, type Thing } from "./replay.ts";
import { Standing } from "./Standing.tsx";
import { Transport } from "./Transport.tsx";

/** Where a player stands, for whatever draws it. */
export interface Moment {
  position: number;
  step: TraceStep;
  things: Thing[];
  replay: Replay;
  goTo(position: number): void;
}

interface PlayerProps {
  trace: Trace;
  /** An objective with its unit. */
  format?: (value: number) => string;
  children: (moment: Moment) => ComponentChildren;
}

/** The one player of all traces. Its child draws the step: on a map, a polygon, a tableau or a tree. */
export function Player({ trace, format = formatNumber, children }: PlayerProps) {
  const replay = useMemo(() => new Replay(trace), [trace]);
  // A run repeats, so the place where the reader left it is still good.
  const [left, setLeft] = useRemembered("step", 0);
  const [cursor, setCursor] = useState({
    trace,
    position: Math.min(left, trace.steps.length - 1),
    playing: false,
  });
  const { position, playing } = cursor.trace === trace ? cursor : { position: 0, playing: false };
  useLayoutEffect(() => setLeft(position), [position]);
  const things = useMemo(() => replay.at(position), [replay, position]);
  const move = (position: number, playing = false) => setCursor({ trace, position, playing });
  const step = trace.steps[position];
  if (!step) return null;
  const { pseudocode, dropped } = trace.heading;
  return (
    <div class="player" role="group" aria-label="Player">
      <Transport steps={trace.steps} position={position} playing={playing} onMove={move} />
      {dropped > 0 && (
        <p class="capped">
          This trace is capped. The run went on for at least {formatNumber(dropped)} more steps, which are not
          shown.
        </p>
      )}
      <p class="sentence" role="status" aria-live={playing ? "off" : "polite"}>
        {step.text}
      </p>
      <div class="stage">{children({ position, step, things, replay, goTo: move })}</div>
      <div class="commentary">
        <Pseudocode lines={pseudocode} current={step.line} />
        <Standing steps={trace.steps} position={position} format={format} />
      </div>
    </div>
  );
}

function Pseudocode({ lines, current }: { lines: CodeLine[]; current: number | null }) {
  return (
    <ol class="pseudocode" aria-label="Pseudocode">
      {lines.map(({ text, depth }, index) => (
        <li key={index} style={{ "--depth": depth }} aria-current={index === current && "step"}>
          {text}
        </li>
      ))}
    </ol>
  );
}
