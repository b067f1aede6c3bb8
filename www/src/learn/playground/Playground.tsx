import { useEffect, useMemo, useState } from "preact/hooks";
import type { Exploration, Problem, Switches } from "../../engine/core-types.ts";
import { InputError } from "../../engine/errors.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { useRemembered } from "../memory.ts";
import { useLast, Waiting } from "../parts.tsx";
import { Player } from "../player/Player.tsx";
import { Editor } from "./Editor.tsx";
import { ModelBar, type ModelSource } from "./ModelBar.tsx";
import { formatBrief } from "./numbers.ts";
import { MAX_SIDES, Polygon } from "./Polygon.tsx";
import { Solution } from "./Solution.tsx";
import { growTrees } from "./steps.ts";
import { SwitchBoard } from "./SwitchBoard.tsx";
import { TEXTBOOK } from "./switches.ts";
import { TableauView } from "./TableauView.tsx";
import { TreeView } from "./TreeView.tsx";
import { type Sample, useModel } from "./use-model.ts";

const TYPING_MILLISECONDS = 300;

interface PlaygroundProps {
  /** What its drafts are kept under. */
  name: string;
  first: Sample;
  /** The models to open, the first among them. */
  sources: ModelSource[];
}

type Solved = Exploration & { text: string; switches: Switches };

export function Playground({ name, first, sources }: PlaygroundProps) {
  const [{ engine }, model] = [useWorkbench(), useModel(name, first)];
  const [[text, setText], [switches, setSwitches]] = [
    useState(model.text),
    useRemembered("switches", TEXTBOOK),
  ];
  useEffect(() => {
    const timer = setTimeout(() => setText(model.text), model.draft ? TYPING_MILLISECONDS : 0);
    return () => clearTimeout(timer);
  }, [model.text]);
  const answer = useAnswer(
    async (signal): Promise<{ solved?: Solved; problem?: Problem | undefined }> => {
      try {
        return { solved: { ...(await engine.teaching.explore(text, switches, signal)), text, switches } };
      } catch (error) {
        if (error instanceof InputError) return { problem: error.problems[0] };
        throw error;
      }
    },
    [text, switches],
  );
  const [solved, problem] = [useLast(answer.value?.solved), useLast(answer.value)?.problem];
  const hasIntegers = solved?.model.variables.some(({ integer }) => integer) ?? false;

  return (
    <section class="widget playground" aria-label="Solver playground">
      <ModelBar model={model} sources={sources} />
      <div class="duo bench">
        <Editor text={model.text} problem={problem} onInput={model.type} />
        <div>
          <SwitchBoard
            solved={solved}
            switches={switches}
            hasTree={hasIntegers && !switches.relax}
            onChange={setSwitches}
          />
          {hasIntegers && (
            <label class="relax">
              <input
                type="checkbox"
                checked={switches.relax}
                onChange={() => setSwitches({ ...switches, relax: !switches.relax })}
              />
              Allow fractions, and watch the simplex
            </label>
          )}
        </div>
      </div>
      {(solved ?? !problem) && (
        <Waiting done={answer.value?.solved !== undefined && model.text === text} failure={answer.failure}>
          {solved && <Steps {...solved} />}
          {solved && <Solution {...solved} />}
        </Waiting>
      )}
    </section>
  );
}

function Steps({ model, trace }: Exploration) {
  const forest = useMemo(() => growTrees(trace.steps), [trace]);
  const isPlane = model.variables.length === 2 && model.constraints.length <= MAX_SIDES;
  return (
    <Player trace={trace} format={formatBrief}>
      {(moment) => (
        <>
          {isPlane && <Polygon {...{ model, trace, forest }} position={moment.position} />}
          <TableauView model={model} steps={trace.steps} position={moment.position} />
          <TreeView {...{ model, forest, moment }} />
        </>
      )}
    </Player>
  );
}
