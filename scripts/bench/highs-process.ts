// A process that times HiGHS on the one model that it is sent.
import loadHighs from "highs";
import { PROVED_GAP, Stopwatch, type Trial, whenWarm } from "./trial.ts";

export interface HighsTask {
  model: { format: "lp" | "mps"; data: Uint8Array };
  timeLimit: number;
}

const highs = await loadHighs();
const { callbackType, modelStatus } = highs.constants;
const finite = (value: number | undefined) => (value !== undefined && Number.isFinite(value) ? value : null);

function solve({ model: text }: HighsTask, timeLimit: number): Trial {
  const watch = new Stopwatch();
  return highs.withModel(text, (model) => {
    model.options.set({ output_flag: false, time_limit: timeLimit, mip_rel_gap: PROVED_GAP });
    model.run({
      [callbackType.mipImprovingSolution]: ({ data }) =>
        watch.note(finite(data.objective_function_value), finite(data.mip_gap)),
      [callbackType.mipInterrupt]: ({ data }) =>
        watch.note(finite(data.mip_primal_bound), finite(data.mip_gap)),
    });
    const isProved = model.getModelStatus() === modelStatus.optimal;
    const isLinear = Number(model.info.get("mip_node_count")) < 0;
    if (!isLinear && model.info.get("primal_solution_status") === highs.constants.solutionStatus.feasible)
      watch.note(model.getObjectiveValue(), finite(Number(model.info.get("mip_gap"))));
    else if (isProved) watch.note(model.getObjectiveValue(), 0);
    return watch.finish(isProved, highs.memoryBytes);
  });
}

process.once("message", (task: HighsTask) => {
  void whenWarm((timeLimit) => solve(task, timeLimit), task.timeLimit).then((trial) => process.send?.(trial));
});
process.send?.("ready");
