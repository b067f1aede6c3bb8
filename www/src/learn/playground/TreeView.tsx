import { max } from "d3-array";
import { hierarchy, tree as tidyTree } from "d3-hierarchy";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Closure, Model } from "../../engine/core-types.ts";
import { shorten } from "../../views/charts/graphic.tsx";
import { formatNumber } from "../../views/format.ts";
import type { Moment } from "../player/Player.tsx";
import { formatBrief } from "./numbers.ts";
import { type Forest, treeAt, type TreeNode } from "./steps.ts";

const BOX = { leastWidth: 84, widthPerDigit: 8.5, height: 36 };
const SPACING = { between: 10, down: 68 };
const MARGIN = 8;
const MAX_DRAWN = 1000;
/** A larger tree can be shrunk to fit. */
const FEW_NODES = 15;
const CLOSURES: Record<Closure, string> = {
  whole: "whole",
  bound: "no better",
  infeasible: "infeasible",
  propagation: "tightened",
  probing: "probed",
  abandoned: "unsolved",
};

/** The tree is laid out whole and revealed by steps, so that no node moves as it grows. */
export function TreeView({ model, forest, moment }: { model: Model; forest: Forest; moment: Moment }) {
  const { position } = moment;
  const [root, current, scroller] = [
    treeAt(forest, position)[0],
    forest.visited[position],
    useRef<HTMLDivElement>(null),
  ];
  const { placed, boxWidth, width, height } = useMemo(() => layOut(root), [root]);
  const [isFitted, setFitted] = useState(false);
  useLayoutEffect(() => {
    const [box, at] = [scroller.current, current && placed.get(current)];
    if (box && at) box.scrollTo(at[0] - box.clientWidth / 2, at[1] - box.clientHeight / 2);
  }, [current, placed, isFitted]);
  if (!root) return null;

  const shown = [...placed]
    .filter(([node]) => node.madeAt <= position)
    .sort(([a], [b]) => a.madeAt - b.madeAt)
    .slice(-MAX_DRAWN);
  return (
    <>
      <div
        ref={scroller}
        class={isFitted ? "scroller tree fitted" : "scroller tree"}
        role="region"
        aria-label="Tree"
        tabIndex={0}
      >
        <svg width={width} height={height} viewBox={`0 0 ${width} ${height}`}>
          {shown.map(([{ number, parent, demands }, [x, y]]) => {
            const [from, [demand]] = [parent && placed.get(parent), demands];
            if (!from || !demand) return null;
            const name = shorten(model.variables[demand.variable]?.name ?? "", boxWidth - 24);
            return (
              <g key={number} class="branch">
                <path d={`M${from[0]} ${from[1] + BOX.height}v8H${x}V${y}`} />
                <text x={x} y={y - 7}>{`${name} ${demand.up ? "≥" : "≤"} ${formatBrief(demand.limit)}`}</text>
              </g>
            );
          })}
          {shown.map(([node, [x, y]]) => {
            const [state, label] = stateOf(node, position);
            const bound = node.bounds.findLast(({ at }) => at <= position)?.bound;
            return (
              <g
                key={node.number}
                class={`node ${state}`}
                aria-current={node === current}
                transform={`translate(${x} ${y})`}
                onClick={() => moment.goTo(node.splitAt ?? node.closed?.at ?? node.madeAt)}
              >
                <rect x={-boxWidth / 2} width={boxWidth} height={BOX.height} rx={6} />
                <text y={15} class="bound">
                  {bound === undefined ? "–" : formatBrief(bound)}
                </text>
                <text y={29}>{`${node.number} · ${label}`}</text>
              </g>
            );
          })}
        </svg>
      </div>
      {placed.size > FEW_NODES && (
        <label class="fit-tree">
          <input type="checkbox" checked={isFitted} onChange={() => setFitted(!isFitted)} /> Show the whole
          tree at once
          {placed.size > MAX_DRAWN && (
            <small> Only the latest {formatNumber(MAX_DRAWN)} nodes are drawn.</small>
          )}
        </label>
      )}
    </>
  );
}

function stateOf({ splitAt = Infinity, closed }: TreeNode, position: number): [state: string, label: string] {
  if (closed && closed.at <= position)
    return [closed.why === "whole" ? "whole" : "pruned", CLOSURES[closed.why]];
  return splitAt <= position ? ["split", "split"] : ["open", "open"];
}

/** Each node's place is the middle of its top edge. */
function layOut(root: TreeNode | undefined) {
  const whole = root && hierarchy(root);
  const bounds = whole?.descendants().flatMap(({ data }) => data.bounds) ?? [];
  const digits = max(bounds, ({ bound }) => formatBrief(bound).length) ?? 0;
  const boxWidth = Math.max(BOX.leastWidth, digits * BOX.widthPerDigit);
  const layout = tidyTree<TreeNode>()
    .nodeSize([boxWidth + SPACING.between, SPACING.down])
    .separation(() => 1);
  const nodes = whole ? layout(whole).descendants() : [];
  const [across, down] = [nodes.map(({ x }) => x), nodes.map(({ y }) => y)];
  const left = Math.min(0, ...across) - boxWidth / 2 - MARGIN;
  return {
    boxWidth,
    placed: new Map(nodes.map(({ data, x, y }) => [data, [x - left, y + MARGIN] as const])),
    width: Math.max(0, ...across) + boxWidth / 2 + MARGIN - left,
    height: Math.max(0, ...down) + BOX.height + 2 * MARGIN,
  };
}
