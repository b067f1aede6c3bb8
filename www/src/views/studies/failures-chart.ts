import type { Failure, Failures } from "../../engine/core-types.ts";
import { bars } from "../charts/bars.tsx";
import type { Choice, Graphic } from "../charts/graphic.tsx";
import type { Units } from "../format.ts";
import { failureName } from "./words.ts";

/** What is lost, in front of what is interrupted. */
export function failuresChart(
  study: Failures,
  shown: Failure[],
  units: Units,
  choiceOf?: (failure: Failure) => Choice,
): Graphic {
  const rows = shown.map((failure) => ({
    label: failureName(failure),
    text: failure.loss,
    value: failure.lost,
    outer: failure.hit,
    colour: "attention" as const,
    choice: choiceOf?.(failure),
  }));
  return bars(
    `Lost: ${study.label.toLowerCase()}`,
    [units.name(study.unit), "grey is recovered"]
      .filter((text) => text && text !== study.label.toLowerCase())
      .join(" · "),
    rows,
  );
}
