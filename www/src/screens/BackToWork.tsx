import { useStore } from "../views/hooks.ts";
import { Icon } from "../views/Icon.tsx";

export function BackToWork() {
  const store = useStore();
  const document = store.document.value;
  if (!document) return null;
  return (
    <button type="button" class="resume" onClick={() => (store.screen.value = "work")}>
      <span>
        Back to {document.kind === "plan" ? (document.plan.title ?? "your plan") : document.source.name}
      </span>{" "}
      <Icon name="arrow" />
    </button>
  );
}
