import { useEffect } from "preact/hooks";
import { useStore } from "./hooks.ts";
import { IconButton } from "./Icon.tsx";

const PASSING_MILLISECONDS = 12_000;

export function NoticeBar() {
  const store = useStore();
  const shown = store.notice.value ? store.notice : store.standingNotice;
  const notice = shown.value;
  useEffect(() => {
    if (!notice?.passing) return;
    const timer = setTimeout(() => (shown.value = undefined), PASSING_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [notice]);
  if (!notice) return null;
  const { tone, text, copy, action } = notice;
  return (
    <div class={`notice ${tone}`} role="alert">
      <p>
        {text}
        {copy && (
          <input
            type="text"
            aria-label={copy.label}
            readOnly
            value={copy.text}
            onFocus={({ currentTarget }) => currentTarget.select()}
          />
        )}
      </p>
      {action && (
        <button type="button" onClick={action.act}>
          {action.label}
        </button>
      )}
      <IconButton icon="close" label="Dismiss" onClick={() => (shown.value = undefined)} />
    </div>
  );
}
