// Trials of HiGHS, in a process that can be ended.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import type { Engine } from "../../www/src/engine/engine.ts";
import { InputError } from "../../www/src/engine/errors.ts";
import type { Case } from "./cases.ts";
import type { HighsTask } from "./highs-process.ts";
import { COMPILE_IN_FULL, NOTHING, type Trial } from "./trial.ts";

/** HiGHS looks at its clock rarely in some steps. This much later than its limit, it is ended. */
const OVERTIME_SECONDS = 30;

export class Highs {
  private readonly engine: Engine;
  private child: ChildProcess | undefined;

  /** The engine writes the models of plans. */
  constructor(engine: Engine) {
    this.engine = engine;
  }

  /** Undefined if the plan's model is too large to be written. */
  async try(problem: Case, timeLimit: number): Promise<Trial | undefined> {
    const model = await modelOf(this.engine, problem);
    if (!model) return undefined;
    const child = (this.child ??= await start());
    const timer = setTimeout(() => child.kill(), (timeLimit + OVERTIME_SECONDS) * 1000);
    const trial = await new Promise<Trial | undefined>((resolve) => {
      child.once("message", resolve).once("exit", () => resolve(undefined));
      child.send({ model, timeLimit } satisfies HighsTask);
    });
    clearTimeout(timer);
    child.removeAllListeners("exit");
    if (!trial) this.close();
    return trial ?? NOTHING;
  }

  close(): void {
    this.child?.kill();
    this.child = undefined;
  }
}

async function start(): Promise<ChildProcess> {
  const execArgv = ["--import", "tsx", ...COMPILE_IN_FULL];
  const child = fork(new URL("highs-process.ts", import.meta.url), { execArgv, serialization: "advanced" });
  await once(child, "message");
  return child;
}

async function modelOf(engine: Engine, { source }: Case): Promise<HighsTask["model"] | undefined> {
  if (!source.name.endsWith(".json"))
    return {
      format: source.name.endsWith(".lp") ? "lp" : "mps",
      data: new TextEncoder().encode(source.text),
    };
  try {
    return {
      format: "mps",
      data: await engine.exchange.exportPlan(JSON.parse(source.text), undefined, "mps"),
    };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
