import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";

interface DialogProps {
  title: string;
  /** The label of the button that confirms. */
  action: string;
  onSubmit: (form: FormData) => void;
  onClose: () => void;
  children: ComponentChildren;
}

/** A short form in front of the page. */
export function Dialog({ title, action, onSubmit, onClose, children }: DialogProps) {
  const [dialog, id] = [useRef<HTMLDialogElement>(null), useId()];
  useLayoutEffect(() => dialog.current?.showModal(), []);
  return (
    // The workbench's shortcuts would act on the plan behind.
    <dialog
      ref={dialog}
      class="form"
      aria-labelledby={id}
      onClose={onClose}
      onKeyDown={(event) => event.stopPropagation()}
    >
      <form method="dialog" onSubmit={({ currentTarget }) => onSubmit(new FormData(currentTarget))}>
        <h2 id={id}>{title}</h2>
        {children}
        <footer>
          <button type="button" onClick={() => dialog.current?.close()}>
            Cancel
          </button>
          <button type="submit" class="primary">
            {action}
          </button>
        </footer>
      </form>
    </dialog>
  );
}

export function textIn(form: FormData, name: string): string {
  const value = form.get(name);
  return typeof value === "string" ? value.trim() : "";
}
