// The solver's typed steps, as the views of the playground need them.
import type { Closure, Model, SolverStep, TraceStep } from "../../engine/core-types.ts";

type StepWithFields = Exclude<SolverStep, string>;
type KeysOf<Union> = Union extends object ? keyof Union : never;
type Kind = KeysOf<StepWithFields>;
export type Fields<Name extends Kind> = Extract<StepWithFields, Record<Name, unknown>>[Name];

/** The step's fields, if it is of this type. */
export function fieldsOf<Name extends Kind>(
  step: TraceStep | undefined,
  name: Name,
): Fields<Name> | undefined {
  return step?.type === name ? (step.data as Fields<Name>) : undefined;
}

/** The variables' names, and then those of the rows, which stand for their slacks. */
export function namesIn({ variables, constraints }: Model): string[] {
  return [...variables, ...constraints].map(({ name }) => name);
}

/** What a split, or a trial of one, demands of a variable. */
export interface Demand {
  variable: number;
  limit: number;
  up: boolean;
}

/** A node over a whole trace. Each `…At` is the position of a step. */
export interface TreeNode {
  number: number;
  parent: TreeNode | undefined;
  children: TreeNode[];
  madeAt: number;
  /** The first is the split's own, except at the root. */
  demands: (Demand & { at: number })[];
  bounds: { bound: number; at: number }[];
  splitAt?: number;
  closed?: { why: Closure; at: number };
}

export interface Forest {
  /** One for each start of the search. */
  trees: TreeNode[][];
  /** By position, the node that the search is at. */
  visited: (TreeNode | undefined)[];
}

export function growTrees(steps: TraceStep[]): Forest {
  const [trees, visited]: [TreeNode[][], Forest["visited"]] = [[], []];
  let nodes = new Map<number, TreeNode>();
  const make = (number: number, at: number, parent?: TreeNode, demand?: Demand) => {
    const node = {
      number,
      parent,
      children: [],
      madeAt: at,
      demands: demand ? [{ ...demand, at }] : [],
      bounds: [],
    };
    nodes.set(number, node);
    parent?.children.push(node);
    trees.at(-1)?.push(node);
  };
  steps.forEach((step, at) => {
    if (step.type === "presolve") {
      nodes = new Map();
      trees.push([]);
      make(0, at);
    }
    const [solve, narrow] = [fieldsOf(step, "solve"), fieldsOf(step, "narrow")];
    const [split, close] = [fieldsOf(step, "split"), fieldsOf(step, "close")];
    const node = nodes.get((solve ?? narrow ?? split ?? close ?? fieldsOf(step, "cut"))?.node ?? -1);
    visited.push(
      node ?? (step.type === "presolve" ? nodes.get(0) : step.type === "end" ? undefined : visited.at(-1)),
    );
    if (!node) return;
    const bound = solve?.bound ?? close?.bound;
    if (bound != null && close?.why !== "infeasible") node.bounds.push({ bound, at });
    if (narrow) node.demands.push({ ...narrow, at });
    if (close) node.closed = { why: close.why, at };
    if (split) {
      node.splitAt = at;
      make(split.down, at, node, { variable: split.variable, limit: Math.floor(split.value), up: false });
      make(split.up, at, node, { variable: split.variable, limit: Math.ceil(split.value), up: true });
    }
  });
  return { trees, visited };
}

/** All the nodes of the tree that is growing at this position, those still to come included. */
export function treeAt({ trees }: Forest, position: number): TreeNode[] {
  return trees.findLast(([root]) => root && root.madeAt <= position) ?? [];
}

export function isOpen({ madeAt, splitAt, closed }: TreeNode, position: number): boolean {
  return madeAt <= position && (splitAt ?? closed?.at ?? Infinity) > position;
}

/** Only the tightest on each side of each variable, since a node can be thousands deep. */
export function demandsOn(node: TreeNode, position: number): Demand[] {
  const tightest = new Map<number, Demand>();
  for (let above: TreeNode | undefined = node; above; above = above.parent)
    for (const demand of above.demands.toReversed()) {
      const side = 2 * demand.variable + Number(demand.up);
      if (demand.at <= position && !tightest.has(side)) tightest.set(side, demand);
    }
  return [...tightest.values()];
}
