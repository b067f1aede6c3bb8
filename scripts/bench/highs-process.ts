// A process that times HiGHS on each model that it is sent.
import { readFileSync } from "node:fs";
import loadHighs, { type Highs } from "highs";
import { PROVED_GAP, Stopwatch, type Trial, whenWarm } from "./trial.ts";

export interface HighsTask {
  model: { format: "lp" | "mps"; data: Uint8Array };
  timeLimit: number;
}

const wasmModule = await WebAssembly.compile(readFileSync(new URL(import.meta.resolve("highs/runtime"))));
const finite = (value: number | undefined) => (value !== undefined && Number.isFinite(value) ? value : null);

function solve(highs: Highs, { model: text }: HighsTask, timeLimit: number): Trial {
  const { callbackType, modelStatus } = highs.constants;
  const watch = new Stopwatch();
  return highs.withModel(text, (model) => {
    model.options.set({ output_flag: false, time_limit: timeLimit, mip_rel_gap: PROVED_GAP });
    model.run({
      [callbackType.mipImprovingSolution]({ data }) {
        watch.note(finite(data.objective_function_value), finite(data.mip_gap));
      },
      [callbackType.mipInterrupt]({ data }) {
        watch.note(finite(data.mip_primal_bound), finite(data.mip_gap));
      },
    });
    // Trunkline's time includes its result too.
    model.getSolution();
    const isProved = model.getModelStatus() === modelStatus.optimal;
    const isLinear = Number(model.info.get("mip_node_count")) < 0;
    if (!isLinear && model.info.get("primal_solution_status") === highs.constants.solutionStatus.feasible)
      watch.note(model.getObjectiveValue(), finite(Number(model.info.get("mip_gap"))));
    else if (isProved) watch.note(model.getObjectiveValue(), 0);
    return watch.finish(isProved, highs.memoryBytes);
  });
}

/** In a fresh instance, so that its memory is that of the case alone. */
async function answer(task: HighsTask): Promise<void> {
  const highs = await loadHighs({ wasmModule });
  process.send?.(await whenWarm((timeLimit) => solve(highs, task, timeLimit), task.timeLimit));
}

process.on("message", (task: HighsTask) => void answer(task));
process.send?.("ready");
