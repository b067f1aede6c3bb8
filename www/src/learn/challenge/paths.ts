// The paths that a student can give a circuit.
import type { Row } from "../../store/document.ts";
import { endIds, idOf } from "../../store/rows.ts";

export interface Path {
  links: string[];
  /** From the first end to the last. */
  nodes: string[];
}

/** All that visit no node twice, those with the fewest links first. Only for a lesson's small network. */
export function pathsBetween([start = "", goal = ""]: string[], links: Row[]): Path[] {
  const paths: Path[] = [{ links: [], nodes: [start] }];
  for (const path of paths) {
    const at = path.nodes.at(-1);
    for (const link of at === goal ? [] : links) {
      const [from, to] = endIds(link);
      const next = from === at ? to : to === at ? from : undefined;
      if (next !== undefined && !path.nodes.includes(next))
        paths.push({ links: [...path.links, idOf(link)], nodes: [...path.nodes, next] });
    }
  }
  return paths.filter(({ nodes }) => nodes.at(-1) === goal);
}
