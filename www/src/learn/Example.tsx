import { h } from "preact";
import { useContext } from "preact/hooks";
import type { Plan } from "../engine/core-types.ts";
import { useWorkbench, type Workbench } from "../views/hooks.ts";
import { useAnswer } from "../views/studies/use-answer.ts";
import { Challenge } from "./challenge/Challenge.tsx";
import { ErlangExplorer } from "./ErlangExplorer.tsx";
import { Contest } from "./experiments/Contest.tsx";
import { FigureSweep } from "./experiments/FigureSweep.tsx";
import { Spread } from "./experiments/Spread.tsx";
import { lentMemories, MemoryContext } from "./memory.ts";
import type { LiveExample } from "./pages.ts";
import { Waiting } from "./parts.tsx";
import type { ModelSource } from "./playground/ModelBar.tsx";
import { Playground } from "./playground/Playground.tsx";

/** A live example of a lesson. The build has made the paths in its attributes those of assets. */
export function Example({ kind, attributes }: LiveExample) {
  const workbench = useWorkbench();
  const { src = "" } = attributes;
  const file = useAnswer(async () => {
    await Promise.all([workbench.engine.load(), kind === "playground" && workbench.drafts.load()]);
    return src ? readText(workbench, src) : "";
  }, [src]);
  if (file.value === undefined)
    return (
      <div class="widget">
        <Waiting done={false} failure={file.failure} children={undefined} />
      </div>
    );

  const text = file.value;
  const words = (name: string) => attributes[name]?.split(" ") ?? [];
  const { method = "best", planner = "", setting = "", figure = "" } = attributes;
  switch (kind) {
    case "planner":
      return <Planner attributes={attributes} plan={text} />;
    case "challenge":
      return <Challenge plan={parsePlan(text)} attributes={attributes} />;
    case "playground":
      return (
        <Playground
          name={src}
          first={{ label: fileOf(src), text }}
          sources={modelSources(workbench, src, words("models"))}
        />
      );
    case "erlang":
      return <ErlangExplorer />;
    case "spread":
      return <Spread plan={parsePlan(text)} open={Number(attributes.open)} />;
    case "contest":
      return (
        <Contest
          planner={planner}
          size={Number(attributes.size)}
          seeds={Number(attributes.seeds)}
          methods={words("methods")}
        />
      );
    case "sweep":
      return (
        <FigureSweep
          plan={parsePlan(text)}
          {...{ method, setting, figure }}
          values={words("values").map(Number)}
        />
      );
    default:
      throw new Error(`There is no live example of the kind ${kind}.`);
  }
}

/** The element that any site embeds. Its plan goes inline, since the single file has no address for it. */
function Planner({ attributes, plan }: Pick<LiveExample, "attributes"> & { plan: string }) {
  const [theme, memory] = [useWorkbench().store.viewState.theme.value, useContext(MemoryContext)];
  const ref = (element: Element | null) => {
    if (element && memory) lentMemories.set(element, memory);
  };
  return h(
    "trunkline-planner",
    { ...attributes, src: undefined, theme, ref },
    plan && <script type="application/json">{plan}</script>,
  );
}

async function readText({ assets }: Workbench, path: string): Promise<string> {
  return (await assets.fetch(path)).text();
}

const plans = new Map<string, Plan>();

/** The same text gives the same object, by which the examples know that nothing has changed. */
function parsePlan(text: string): Plan {
  const plan = plans.get(text) ?? (JSON.parse(text) as Plan);
  plans.set(text, plan);
  return plan;
}

function fileOf(path: string): string {
  return path.replace(/.*\//, "");
}

function modelSources(workbench: Workbench, first: string, paths: string[]): ModelSource[] {
  const modelOf = async (plan: Plan) =>
    new TextDecoder().decode(await workbench.engine.exchange.exportPlan(plan, undefined, "lp"));
  const own = workbench.store.plan.value;
  const sources = [...new Set([first, ...paths])].map((path): ModelSource => {
    const [name = "", ending] = fileOf(path).split(".");
    if (ending === "lp") return { label: fileOf(path), read: () => readText(workbench, path) };
    return {
      label: `The ${name} lesson's plan`,
      read: async () => modelOf(parsePlan(await readText(workbench, path))),
    };
  });
  return own && paths.length > 0
    ? [...sources, { label: "The plan in the workbench", read: () => modelOf(own) }]
    : sources;
}
