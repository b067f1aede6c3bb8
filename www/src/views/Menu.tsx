import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";

export interface MenuItem {
  label: string;
  about?: string;
  /** For one of a set of choices, or a switch. */
  checked?: boolean;
  disabled?: boolean;
  act(): void;
}

interface MenuProps {
  label: string;
  class?: string;
  disabled?: boolean;
  items: MenuItem[];
  children: ComponentChildren;
}

const EDGE_MARGIN_PX = 8;

/** A list hangs leftwards from its button, where a narrow page may have no room for it. */
function keepInside(list: HTMLElement | null): void {
  const frame = list?.closest(".app");
  if (!list || !frame) return;
  const overhang = frame.getBoundingClientRect().left + EDGE_MARGIN_PX - list.getBoundingClientRect().left;
  if (overhang > 0) list.style.translate = `${overhang}px`;
}

/** A button that opens a list of actions. */
export function Menu({ label, class: className, disabled = false, items, children }: MenuProps) {
  const [toggle, id] = [useRef<HTMLButtonElement>(null), useId()];
  const list = useRef<HTMLUListElement>(null);
  const [open, setOpen] = useState(false);
  useLayoutEffect(() => keepInside(list.current), [open]);
  const close = () => {
    setOpen(false);
    toggle.current?.focus();
  };
  return (
    <div
      class="menu"
      onFocusOut={({ currentTarget, relatedTarget }) => {
        if (!(relatedTarget instanceof Node && currentTarget.contains(relatedTarget))) setOpen(false);
      }}
      onKeyDown={(event) => {
        if (event.key !== "Escape" || !open) return;
        event.stopPropagation();
        close();
      }}
    >
      <button
        ref={toggle}
        type="button"
        class={className}
        title={label}
        aria-label={label}
        aria-expanded={open}
        disabled={disabled}
        onClick={() => setOpen(!open)}
      >
        {children}
      </button>
      {open && (
        // Safari gives a pressed button no focus, which would close the menu before the click.
        <ul ref={list} onMouseDown={(event) => event.preventDefault()}>
          {items.map((item, index) => (
            <li key={item.label}>
              <button
                type="button"
                aria-describedby={item.about && `${id}-${index}`}
                aria-pressed={item.checked}
                disabled={item.disabled}
                onClick={() => {
                  close();
                  item.act();
                }}
              >
                {item.label}
              </button>
              {item.about && <small id={`${id}-${index}`}>{item.about}</small>}
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
