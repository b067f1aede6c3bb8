import { useEffect, useMemo, useState } from "preact/hooks";
import type { Exploration, Problem, Switches } from "../../engine/core-types.ts";
import { InputError, messageOf } from "../../engine/errors.ts";
import { formatNumber } from "../../views/format.ts";
import { useWorkbench } from "../../views/hooks.ts";
import { useAnswer } from "../../views/studies/use-answer.ts";
import { Choice, useLast, Waiting } from "../parts.tsx";
import { Player } from "../player/Player.tsx";
import { Editor } from "./Editor.tsx";
import { MOST_SIDES, Polygon } from "./Polygon.tsx";
import { Solution } from "./Solution.tsx";
import { growTrees } from "./steps.ts";
import { SwitchBoard } from "./SwitchBoard.tsx";
import { TEXTBOOK } from "./switches.ts";
import { TableauView } from "./TableauView.tsx";
import { TreeView } from "./TreeView.tsx";

const TYPING_MILLISECONDS = 300;
/** The editor lays out every line. */
const MOST_LETTERS = 300_000;

export interface ModelSource {
  label: string;
  /** In LP format. */
  read(): Promise<string>;
}

interface PlaygroundProps {
  text: string;
  /** Other models to open. */
  sources?: ModelSource[];
  onEdit?: (text: string) => void;
}

type Solved = Exploration & { text: string; switches: Switches };

export function Playground({ text: first, sources = [], onEdit }: PlaygroundProps) {
  const { engine, store } = useWorkbench();
  const [[draft, setDraft], [text, setText], [switches, setSwitches]] = [
    useState(first),
    useState(first),
    useState(TEXTBOOK),
  ];
  const [replaced, setReplaced] = useState<string | undefined>(undefined);
  useEffect(() => {
    onEdit?.(draft);
    const timer = setTimeout(() => setText(draft), TYPING_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [draft]);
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

  const open = async (source: ModelSource) => {
    const model = await source.read();
    if (model.length > MOST_LETTERS)
      throw new Error(
        `Its model has ${formatNumber(model.length)} characters, and the limit here is ${formatNumber(MOST_LETTERS)}. Try a smaller plan.`,
      );
    setReplaced(draft);
    setDraft(model);
    setText(model);
  };
  const choose = (index: string) => {
    const source = sources[Number.parseInt(index)];
    if (source)
      open(source).catch(
        (error: unknown) =>
          (store.notice.value = { tone: "error", text: `${source.label}: ${messageOf(error)}` }),
      );
  };

  return (
    <section class="widget playground" aria-label="Solver playground">
      {sources.length > 0 && (
        <header class="knobs">
          <Choice
            label="Open a model"
            value=""
            onChange={choose}
            options={[
              ["", "Choose…"],
              ...sources.map(({ label }, index): [string, string] => [String(index), label]),
            ]}
          />
          {replaced !== undefined && (
            <button
              type="button"
              class="link aside"
              onClick={() => {
                setDraft(replaced);
                setReplaced(undefined);
              }}
            >
              Back to the last model
            </button>
          )}
        </header>
      )}
      <div class="duo bench">
        <Editor text={draft} problem={problem} onInput={setDraft} />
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
        <Waiting done={answer.value?.solved !== undefined && draft === text} failure={answer.failure}>
          {solved && <Steps {...solved} />}
          {solved && <Solution {...solved} />}
        </Waiting>
      )}
    </section>
  );
}

function Steps({ model, trace }: Exploration) {
  const forest = useMemo(() => growTrees(trace.steps), [trace]);
  const isPlane = model.variables.length === 2 && model.constraints.length <= MOST_SIDES;
  return (
    <Player trace={trace}>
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
