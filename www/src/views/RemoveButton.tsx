import { useState } from "preact/hooks";
import { IconButton } from "./Icon.tsx";

/** For what no undo brings back, so it asks first. */
export function RemoveButton({ name, onRemove }: { name: string; onRemove: () => void }) {
  const [isAsking, setAsking] = useState(false);
  if (!isAsking) return <IconButton icon="trash" label={`Remove ${name}`} onClick={() => setAsking(true)} />;
  return (
    <button
      type="button"
      class="danger"
      ref={(button) => button?.focus()}
      onBlur={() => setAsking(false)}
      onClick={onRemove}
    >
      Remove for good
    </button>
  );
}
