// The benchmark's findings, as Markdown.
import { formatSeconds, formatShare } from "../../www/src/views/format.ts";
import type { Trial } from "./trial.ts";

/** Added to each time before the geometric mean is taken, so that the quickest cases do not rule it. */
const SHIFT_SECONDS = 0.1;

export interface Finding {
  name: string;
  group: string;
  ours: Trial;
  /** Absent if HiGHS was not run. */
  highs: Trial | undefined;
}

const COLUMNS: Record<string, [keyof Trial, (value: number) => string]> = {
  Objective: ["objective", (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 9 })],
  Gap: ["gap", formatShare],
  "First design": ["toFirstDesign", formatSeconds],
  "Within 1%": ["toOnePercent", formatSeconds],
  Proof: ["toProof", formatSeconds],
  Memory: ["memoryBytes", (bytes) => `${Math.ceil(bytes / 1e6)} MB`],
};

const row = (cells: (string | number)[]) => `| ${cells.join(" | ")} |`;
const heading = (first: string, others: string[]) =>
  `${row([first, ...others])}\n${row(["---", ...others.map(() => "--:")])}`;

export const CASES_HEADING = heading("Case", Object.keys(COLUMNS));

/** Each cell has our figure, and HiGHS's after it in brackets. */
export function caseRow({ name, ours, highs }: Finding): string {
  const cells = Object.values(COLUMNS).map(([key, format]) => {
    const show = (trial: Trial) => (trial[key] === null ? "–" : format(trial[key]));
    return highs ? `${show(ours)} (${show(highs)})` : show(ours);
  });
  return row([name, ...cells]);
}

export function shiftedMean(times: number[]): number {
  const logarithms = times.reduce((sum, time) => sum + Math.log(time + SHIFT_SECONDS), 0);
  return Math.exp(logarithms / times.length) - SHIFT_SECONDS;
}

/** For each group and for all: how many cases each engine proves, and the mean times of those that both do. */
export function summary(findings: Finding[]): string {
  const groups = [...new Set(findings.map(({ group }) => group))];
  const columns = ["Cases", "Proved", "By HiGHS", "By both", "Mean time", "HiGHS's", "Times faster"];
  return [
    heading("Group", columns),
    ...groups.map((name) =>
      summaryRow(
        name,
        findings.filter(({ group }) => group === name),
      ),
    ),
    ...(groups.length > 1 ? [summaryRow("**All**", findings)] : []),
  ].join("\n");
}

function summaryRow(name: string, findings: Finding[]): string {
  const proofs = findings.map(({ ours, highs }) => ({ ours: ours.toProof, highs: highs?.toProof ?? null }));
  const isAlone = findings.every(({ highs }) => !highs);
  const compared = proofs.filter(({ ours, highs }) => ours !== null && (isAlone || highs !== null));
  const count = (side: "ours" | "highs") => proofs.filter((proof) => proof[side] !== null).length;
  const mean = (side: "ours" | "highs") => shiftedMean(compared.flatMap((proof) => proof[side] ?? []));
  const [ours, highs] = [mean("ours"), mean("highs")];
  const show = (value: number, text: string) => (Number.isNaN(value) ? "–" : text);
  return row([
    name,
    findings.length,
    count("ours"),
    ...(isAlone ? ["–", "–"] : [count("highs"), compared.length]),
    ...[ours, highs].map((seconds) => show(seconds, `${seconds.toPrecision(2)} s`)),
    show(highs, (highs / ours).toFixed(1)),
  ]);
}
