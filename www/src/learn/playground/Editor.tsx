import { useId, useLayoutEffect, useRef } from "preact/hooks";
import type { Problem } from "../../engine/core-types.ts";
import { describeProblem } from "../../engine/errors.ts";

interface EditorProps {
  text: string;
  problem: Problem | undefined;
  onInput: (text: string) => void;
}

/** A text area over a copy of its lines, which carries their numbers and the mark of a mistake. */
export function Editor({ text, problem, onInput }: EditorProps) {
  const [id, marked] = [useId(), useRef<HTMLDivElement>(null)];
  const lines = text.split("\n");
  const faulty = problem?.place.line && Math.min(problem.place.line, lines.length);
  useLayoutEffect(() => {
    const [line, scroller] = [marked.current, marked.current?.closest(".editor")];
    const offset = line && scroller ? line.offsetTop - scroller.scrollTop : 0;
    if (scroller && (offset < 0 || offset > scroller.clientHeight))
      scroller.scrollBy(0, offset - scroller.clientHeight / 2);
  }, [faulty]);
  return (
    <div class="model-text">
      <div class="editor">
        <div class="lines">
          <div aria-hidden="true">
            {lines.map((line, index) => (
              <div key={index} {...(index + 1 === faulty && { class: "faulty", ref: marked })}>
                <span>{line}</span>
              </div>
            ))}
          </div>
          <textarea
            aria-label="The model, in LP format"
            aria-invalid={problem !== undefined}
            aria-describedby={id}
            wrap="off"
            spellcheck={false}
            autocapitalize="off"
            value={text}
            onInput={({ currentTarget }) => onInput(currentTarget.value)}
          />
        </div>
      </div>
      <div id={id} role="alert">
        {problem && <p class="setback">{describeProblem(problem)}</p>}
      </div>
    </div>
  );
}
