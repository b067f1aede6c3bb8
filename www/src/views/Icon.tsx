const PATHS = {
  undo: "M9 14 4 9l5-5M4 9h10.5a5.5 5.5 0 0 1 0 11H11",
  redo: "m15 14 5-5-5-5M20 9H9.5a5.5 5.5 0 0 0 0 11H13",
  open: "M3 19V5h6l2 3h10v11z",
  save: "M12 4v11m-5-4 5 5 5-5M5 20h14",
  export: "M12 15V4M7 8l5-4 5 4M5 13v7h14v-7",
  layers: "m12 4 9 5-9 5-9-5zM3 14l9 5 9-5",
  play: "M7 5v14l12-7z",
  stop: "M7 7h10v10H7z",
  pause: "M8 5v14M16 5v14",
  first: "M6 6v12m12 0-6-6 6-6",
  back: "m15 18-6-6 6-6",
  forward: "m9 6 6 6-6 6",
  last: "M18 6v12M6 6l6 6-6 6",
  star: "m12 4 2.5 5.2 5.5.8-4 4 1 5.6-5-2.7L7 19.6 8 14l-4-4 5.5-.8z",
  book: "M12 7c-2-2-5-2-8-2v13c3 0 6 0 8 2 2-2 5-2 8-2V5c-3 0-6 0-8 2v13",
  code: "m8 7-5 5 5 5m8-10 5 5-5 5",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  fit: "M4 9V4h5m6 0h5v5m0 6v5h-5m-6 0H4v-5",
  close: "m6 6 12 12M18 6 6 18",
  arrow: "M5 12h14m-6-6 6 6-6 6",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  report: "M6 3h9l4 4v14H6zM9 12h7M9 16h7M9 8h3",
  link: "M10 14a4 4 0 0 0 5.7 0l3-3A4 4 0 0 0 13 5.3l-1 1M14 10a4 4 0 0 0-5.7 0l-3 3A4 4 0 0 0 11 18.7l1-1",
  view: "M3 5h18v11H3zM9 20h6M12 16v4",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  pencil: "m4 20 1-4L16 5l3 3L8 19z",
  place: "M12 21s-6-6-6-11a6 6 0 0 1 12 0c0 5-6 11-6 11zM12 7.5v5M9.5 10h5",
  join: "m7.5 16.5 9-9M6 16a2 2 0 1 0 0 4 2 2 0 0 0 0-4zM18 4a2 2 0 1 0 0 4 2 2 0 0 0 0-4z",
  logo: "M5 17 11 7l8 6M5 17l14-4M5 17h.01M11 7h.01M19 13h.01",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class={`icon icon-${name}`} viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

interface IconButtonProps {
  icon: IconName;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}

export function IconButton({ icon, label, disabled = false, onClick }: IconButtonProps) {
  return (
    <button
      type="button"
      class="icon-button"
      title={label}
      aria-label={label}
      // A disabled button would drop the focus, and with it the keyboard's shortcuts.
      aria-disabled={disabled}
      onClick={disabled ? undefined : onClick}
    >
      <Icon name={icon} />
    </button>
  );
}
