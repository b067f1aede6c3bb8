import { Dialog, textIn } from "./Dialog.tsx";
import { useStore } from "./hooks.ts";

/** Asks which town is meant, where a name in a table could be several. */
export function TownQuestions() {
  const { completer } = useStore();
  const questions = completer.asking.value?.questions;
  if (!questions) return null;
  return (
    <Dialog
      title="Put it on the map"
      action="Place it"
      onSubmit={(form) =>
        completer.answer(Object.fromEntries(questions.map(({ key }) => [key, textIn(form, key)])))
      }
      onClose={() => completer.answer(undefined)}
    >
      {questions.map(({ key, text, replies }) => (
        <label key={key}>
          {text}
          <select name={key}>
            {replies.map(({ value, label }) => (
              <option key={value} value={value}>
                {label}
              </option>
            ))}
          </select>
        </label>
      ))}
    </Dialog>
  );
}
