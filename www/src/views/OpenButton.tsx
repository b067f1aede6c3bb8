import { FilePicker } from "./FilePicker.tsx";
import { useStore } from "./hooks.ts";
import { Icon } from "./Icon.tsx";

export function OpenButton({ label }: { label: string }) {
  const store = useStore();
  return (
    <FilePicker label={label} onPick={(files) => void store.intake.openFiles(files)}>
      <Icon name="open" /> <span>{label}</span>
    </FilePicker>
  );
}
