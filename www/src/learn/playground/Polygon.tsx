import { cross, range } from "d3-array";
import { scaleLinear } from "d3-scale";
import { useMemo, useRef } from "preact/hooks";
import type { Model, Trace } from "../../engine/core-types.ts";
import { shorten } from "../../views/charts/graphic.tsx";
import { formatTick } from "../../views/format.ts";
import { useSize } from "../../views/hooks.ts";
import { Replay } from "../player/replay.ts";
import { formatBrief } from "./numbers.ts";
import {
  clip,
  cornersOf,
  edgeIn,
  type HalfPlane,
  halfPlanesOf,
  isInside,
  ofCut,
  ofDemand,
  type Point,
  type Window,
  windowFor,
} from "./plane.ts";
import { demandsOn, fieldsOf, type Forest, isOpen, treeAt, type TreeNode } from "./steps.ts";

const HEIGHT = 320;
const MARGIN = { top: 22, right: 12, bottom: 36, left: 44 };
const MAX_PARTS = 200;
const MAX_LATTICE_POINTS = 900;
/** The region's corners are found pair by pair. */
export const MAX_SIDES = 60;

interface PolygonProps {
  model: Model;
  trace: Trace;
  forest: Forest;
  position: number;
}

/** The feasible region of two variables, with the simplex's path around it, or the tree's cuts and splits. */
export function Polygon({ model, trace, forest, position }: PolygonProps) {
  const box = useRef<HTMLDivElement>(null);
  const { width } = useSize(box);
  const { sides, stops, window } = useMemo(() => survey(model, trace), [trace]);
  const x = scaleLinear(window[0], [MARGIN.left, width - MARGIN.right]);
  const y = scaleLinear(window[1], [HEIGHT - MARGIN.bottom, MARGIN.top]);
  const through = (points: Point[] = []) => points.map((point) => `${x(point[0])},${y(point[1])}`).join(" ");
  const dot = (point: Point, kind: string, radius: number) => (
    <circle class={kind} cx={x(point[0])} cy={y(point[1])} r={radius} />
  );

  const [nodes, node, step] = [treeAt(forest, position), forest.visited[position], trace.steps[position]];
  const cuts = trace.steps
    .slice(0, position + 1)
    .flatMap((step) => fieldsOf(step, "cut")?.cuts.map(ofCut) ?? []);
  const region = clip(cornersOf(window), sides);
  const partOf = (node: TreeNode) => clip(region, [...cuts, ...demandsOn(node, position).map(ofDemand)]);
  const passed = stops.filter(({ at }) => at <= position);
  const path = passed.filter(({ type }) => type === "basis").map(({ point }) => point);
  const best = passed.findLast(({ type }) => type === "keep")?.point;
  const isElsewhere =
    node && !node.bounds.some(({ at }) => at === passed.at(-1)?.at) && step?.type !== "keep";
  const here = isElsewhere ? undefined : passed.at(-1)?.point;
  const [across, up] = model.variables.map(({ name }) => name);
  const where = here
    ? `${across ?? ""} = ${formatBrief(here[0])}, ${up ?? ""} = ${formatBrief(here[1])}`
    : "";
  const [xTicks, yTicks] = [x.ticks(width / 70), y.ticks(5)];

  return (
    <div ref={box} class="polygon">
      {width > 0 && (
        <svg width={width} height={HEIGHT} role="img" aria-label={`The feasible region. ${where}`}>
          {xTicks.map((tick) => (
            <text key={tick} x={x(tick)} y={HEIGHT - MARGIN.bottom + 14} text-anchor="middle">
              {formatTick(tick)}
            </text>
          ))}
          {yTicks.map((tick) => (
            <text key={tick} x={MARGIN.left - 6} y={y(tick)} dy="0.35em" text-anchor="end">
              {formatTick(tick)}
            </text>
          ))}
          <text class="axis" x={width - MARGIN.right} y={HEIGHT - 4} text-anchor="end">
            {across}
          </text>
          <text class="axis" x={4} y={12}>
            {up}
          </text>
          <text class="axis" x={width - MARGIN.right} y={12} text-anchor="end">
            {where}
          </text>
          <polygon class="frame" points={through(cornersOf(window))} />
          <polygon class={nodes.length > 0 ? "region whole" : "region"} points={through(region)} />
          {nodes
            .filter((other) => isOpen(other, position))
            .slice(-MAX_PARTS)
            .map((other) => (
              <polygon
                key={other.number}
                class={other === node ? "region current" : "region"}
                points={through(partOf(other))}
              />
            ))}
          {sides.map((side, index) => {
            const edge = edgeIn(window, side);
            return (
              <g key={index}>
                <polyline class="side" points={through(edge)} />
                {edge && side.name && <SideName name={side.name} ends={edge.map(([a, b]) => [x(a), y(b)])} />}
              </g>
            );
          })}
          {cuts.map((cut, index) => (
            <polyline key={index} class="cut" points={through(edgeIn(window, cut))} />
          ))}
          {nodes.length > 0 &&
            lattice(model, window).map((point) =>
              dot(point, isInside(point, sides) ? "whole-point" : "lattice", 2),
            )}
          {here && <polyline class="level" points={through(edgeIn(window, levelThrough(model, here)))} />}
          <polyline class="path" points={through(path)} />
          {path.map((point) => dot(point, "corner", 3.5))}
          {best && nodes.length > 0 && dot(best, "best", 8)}
          {here && dot(here, "here", 5)}
        </svg>
      )}
      <small>
        The dashed line joins points of the same objective.
        {nodes.length > 0 &&
          " Blue is what open nodes still hold, orange a cut, and the ring the best solution so far."}
      </small>
    </div>
  );
}

/** Along its line, near the upper end. */
function SideName({ name, ends }: { name: string; ends: Point[] }) {
  const [[x1, y1] = [0, 0], [x2, y2] = [0, 0]] = ends;
  const startsHigh = y1 < y2;
  const degrees = (Math.atan2(y2 - y1, x2 - x1) * 180) / Math.PI;
  return (
    <text
      class="side-name"
      transform={`translate(${startsHigh ? x1 : x2} ${startsHigh ? y1 : y2}) rotate(${degrees})`}
      x={startsHigh ? 18 : -18}
      y={-4}
      text-anchor={startsHigh ? "start" : "end"}
    >
      {shorten(name, 110)}
    </text>
  );
}

/** The sides, each step that stands at a point, and a window that holds them all. */
function survey(model: Model, trace: Trace) {
  const [sides, replay] = [halfPlanesOf(model), new Replay(trace)];
  const stops = trace.steps.flatMap(({ type }, at) => {
    if (!["basis", "solve", "keep", "end"].includes(type)) return [];
    const things = replay.at(at);
    const point = model.variables.map(
      ({ name }) => things.find((thing) => thing.name === name)?.amount ?? 0,
    ) as Point;
    return type === "end" && trace.steps[at]?.value === null ? [] : [{ type, at, point }];
  });
  return {
    sides,
    stops,
    window: windowFor(
      sides,
      stops.map(({ point }) => point),
    ),
  };
}

function levelThrough({ variables }: Model, [x, y]: Point): HalfPlane {
  const [a = 0, b = 0] = variables.map(({ cost }) => cost);
  return { normal: [a, b], limit: a * x + b * y };
}

function lattice({ variables }: Model, window: Window): Point[] {
  const size = window.reduce((count, [least, most]) => count * (most - least + 1), 1);
  if (size > MAX_LATTICE_POINTS || !variables.every(({ integer }) => integer)) return [];
  const [xs = [], ys = []] = window.map(([least, most]) => range(Math.ceil(least), most));
  return cross(xs, ys);
}
