import { bin, extent, max, mean, range } from "d3-array";
import { scaleLinear } from "d3-scale";
import type { Plan, Trace } from "../../engine/core-types.ts";
import { planSource } from "../../engine/source.ts";
import { FittedChart } from "../../views/charts/ChartBlock.tsx";
import type { Graphic } from "../../views/charts/graphic.tsx";
import { formatCount, formatNumber, formatTick } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useRemembered } from "../memory.ts";
import { Listing, NumberInput } from "../parts.tsx";
import { Experiment, inTurn } from "./Experiment.tsx";

const ITERATIONS = 100;
const BINS = 40;
const ROW = { height: 78, label: 16, axis: 20 };

const PHASES = [
  ["built", "Covered weight as built"],
  ["improved", "Covered weight after the exchanges"],
] as const;

interface Sample {
  label: string;
  built: number[];
  improved: number[];
  exchanges: number;
}

/**
 * Resende's experiment: how GRASP's designs are distributed, before and after the exchanges.
 * With `open` sites the LP bound must lie above every design, or a run would end early, at a proof.
 */
export function Spread({ plan, open }: { plan: Plan; open: number }) {
  const { teaching } = useWorkbench().engine;
  const [alpha, setAlpha] = useRemembered("alpha", 0.85);
  const methods: [string, string][] = [
    ["random", "Random, α = 0"],
    ["grasp", `GRASP, α = ${alpha}`],
    ["greedy", "Greedy, α = 1"],
  ];
  const source = planSource({ ...plan, settings: { ...plan.settings, alpha, open } });
  return (
    <Experiment
      title="Random, GRASP and greedy designs"
      knobs={<NumberInput label="Greediness α" value={alpha} least={0} most={1} onChange={setAlpha} />}
      run={(signal, report) =>
        inTurn(methods, signal, report, async ([method, label]) =>
          sampleOf(
            label,
            (await teaching.trace(source, { method, iterations: ITERATIONS, gap: 0 }, signal)).trace,
          ),
        )
      }
    >
      {(samples) => (
        <>
          <div class="duo">
            {PHASES.map(([phase, title]) => (
              <div key={phase}>
                <strong>{title}</strong>
                <FittedChart graphic={histograms(title, samples, phase)} />
              </div>
            ))}
          </div>
          <Listing
            label="Means"
            headings={["Method", "Mean as built", "Exchanges each", "Mean after exchanges", "Best"]}
            rows={samples.map(({ label, built, improved, exchanges }) => [
              label,
              ...[mean(built), exchanges / built.length, mean(improved), max(improved)].map((value) =>
                formatNumber(value ?? 0),
              ),
            ])}
          />
        </>
      )}
    </Experiment>
  );
}

function sampleOf(label: string, { steps }: Trace): Sample {
  const ends = steps
    .filter(({ type }) => type === "finish")
    .map(({ data }) => data as { constructed: number; covered: number });
  return {
    label,
    exchanges: steps.filter(({ type }) => type === "exchange").length,
    built: ends.map(({ constructed }) => constructed),
    improved: ends.map(({ covered }) => covered),
  };
}

function histograms(title: string, samples: Sample[], phase: "built" | "improved"): Graphic {
  const [least = 0, most = 1] = extent(samples.flatMap((sample) => sample[phase]));
  const binWidth = (most - least || 1) / (BINS - 1);
  const domain: [number, number] = [least - binWidth / 2, least + (BINS - 0.5) * binWidth];
  const count = bin()
    .domain(domain)
    .thresholds(range(1, BINS).map((index) => domain[0] + index * binWidth));
  return {
    title,
    unit: "",
    draw(width, palette) {
      const x = scaleLinear(domain, [0, width]);
      const [ticks, height] = [x.ticks(width / 90), samples.length * ROW.height];
      const bars = (values: number[]) => {
        const bins = count(values);
        const tallest = max(bins, ({ length }) => length) ?? 1;
        return bins.map(({ x0 = 0, length }) => {
          const tall = length && Math.max(2, ((ROW.height - ROW.label - 8) * length) / tallest);
          return (
            tall > 0 && (
              <rect
                key={x0}
                x={x(x0)}
                y={ROW.height - tall}
                width={width / BINS - 1}
                height={tall}
                fill={palette.primary}
              />
            )
          );
        });
      };
      const content = (
        <>
          {samples.map(({ label, [phase]: values }, index) => (
            <g key={label} transform={`translate(0 ${index * ROW.height})`}>
              <text
                y={ROW.label}
                font-size="12"
                fill={palette.text}
              >{`${label}: ${formatCount(values.length, "design")}`}</text>
              {bars(values)}
              <line x2={width} y1={ROW.height} y2={ROW.height} stroke={palette.border} />
            </g>
          ))}
          {ticks.map((tick) => (
            <text key={tick} x={x(tick)} y={height + 14} text-anchor="middle">
              {formatTick(tick)}
            </text>
          ))}
        </>
      );
      return { height: height + ROW.axis, content };
    },
  };
}
