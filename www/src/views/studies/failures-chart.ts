import type { Failure, Failures } from "../../engine/core-types.ts";
import { bars, type NamedBar } from "../charts/bars.tsx";
import type { Choice, Graphic } from "../charts/graphic.tsx";
import { formatShare, type Units } from "../format.ts";
import { failureName } from "./words.ts";

/** What is lost, in front of what is interrupted. In an IP network, the peak that follows. */
export function failuresChart(
  study: Failures,
  shown: Failure[],
  units: Units,
  choiceOf?: (failure: Failure) => Choice,
): Graphic {
  if (shown[0]?.congestion) return congestionChart(shown, choiceOf);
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

function congestionChart(shown: Failure[], choiceOf?: (failure: Failure) => Choice): Graphic {
  const rows = shown.map((failure): NamedBar => {
    const { utilisation = 0, is_over_threshold: isOver = false } = failure.congestion ?? {};
    return {
      label: failureName(failure),
      text:
        (failure.lost > 0 ? `cuts off ${formatShare(failure.lost_share)} · ` : "") + formatShare(utilisation),
      value: utilisation,
      colour: utilisation > 1 ? "alarm" : isOver ? "attention" : "primary",
      choice: choiceOf?.(failure),
    };
  });
  return bars("The busiest link after each", "", rows);
}
