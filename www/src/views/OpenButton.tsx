import { useRef } from "preact/hooks";
import { useStore } from "./hooks.ts";
import { Icon } from "./Icon.tsx";

export function OpenButton({ label }: { label: string }) {
  const store = useStore();
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <button type="button" aria-label={label} onClick={() => picker.current?.click()}>
        <Icon name="open" /> <span>{label}</span>
      </button>
      <input
        ref={picker}
        type="file"
        accept=".json,.mps,.lp"
        hidden
        onChange={({ currentTarget }) => {
          const file = currentTarget.files?.[0];
          if (file) void store.openFile(file.name, () => Promise.resolve(file));
          // Otherwise choosing the same file again would not be a change.
          currentTarget.value = "";
        }}
      />
    </>
  );
}
