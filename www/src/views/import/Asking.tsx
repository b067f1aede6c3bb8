// A question of the import, with the input that its form calls for.
import { useId } from "preact/hooks";
import type { Question } from "../../engine/core-types.ts";
import { useStore } from "../hooks.ts";
import { IconButton } from "../Icon.tsx";

interface Props {
  id: string;
  question: Question;
  /** What was sent, even if it was refused. */
  given: string | undefined;
  onAnswer: (answer: string | undefined) => void;
}

export function Asking({ question }: { question: Question }) {
  const [{ importer }, id] = [useStore().intake, useId()];
  const Input = { one: OneReply, several: SeveralReplies, number: Amount }[question.form.type];
  return (
    <div class="asking">
      <label for={id}>{question.text}</label>
      <Input
        id={id}
        question={question}
        given={importer.step.value?.options.answers?.[question.key]}
        onAnswer={(answer) => importer.correct("answers", { [question.key]: answer })}
      />
    </div>
  );
}

const stateOf = ({ answer }: Question) => (answer === null ? "unanswered" : undefined);

function OneReply({ id, question, onAnswer }: Props) {
  return (
    <select
      id={id}
      value={question.answer ?? ""}
      class={stateOf(question)}
      onChange={({ currentTarget }) => onAnswer(currentTarget.value)}
    >
      {question.answer === null && (
        <option value="" disabled>
          Choose…
        </option>
      )}
      {question.replies.map(({ value, label }) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

function SeveralReplies({ id, question, given, onAnswer }: Props) {
  const chosen = JSON.parse(given ?? "[]") as string[];
  const send = (values: string[]) => onAnswer(values.length > 0 ? JSON.stringify(values) : undefined);
  return (
    <>
      {chosen.length > 0 && (
        <ul class="chosen">
          {chosen.map((value) => (
            <li key={value}>
              {value}
              <IconButton
                icon="close"
                label={`Remove ${value}`}
                onClick={() => send(chosen.filter((other) => other !== value))}
              />
            </li>
          ))}
        </ul>
      )}
      <select
        id={id}
        value=""
        class={stateOf(question)}
        onChange={({ currentTarget }) => send([...chosen, currentTarget.value])}
      >
        <option value="" disabled>
          {chosen.length > 0 ? "Add another…" : "Choose…"}
        </option>
        {question.replies
          .filter(({ value }) => !chosen.includes(value))
          .map(({ value, label }) => (
            <option key={value} value={value}>
              {label}
            </option>
          ))}
      </select>
    </>
  );
}

function Amount({ id, question, given, onAnswer }: Props) {
  return (
    <span class="amount">
      <input
        id={id}
        type="text"
        inputMode="decimal"
        autocomplete="off"
        class={stateOf(question)}
        placeholder={question.required ? undefined : "Optional"}
        defaultValue={given}
        onChange={({ currentTarget }) => onAnswer(currentTarget.value.trim() || undefined)}
      />
      {question.form.type === "number" && question.form.unit}
    </span>
  );
}
