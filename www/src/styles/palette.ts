// Every colour, for the style sheet, the canvas and SVG alike.
// Blue, green and orange differ in lightness too, so that colour-blind readers can tell them apart.

export const LIGHT = {
  page: "#f4f5f7",
  surface: "#ffffff",
  sunken: "#f7f8fa",
  line: "#e0e3e8",
  text: "#17212f",
  muted: "#5b6676",
  action: "#1659c7",
  onAction: "#ffffff",
  highlight: "#e7effc",
  good: "#0a7355",
  goodSurface: "#e1f4ed",
  caution: "#8a5100",
  cautionSurface: "#fdf1dc",
  error: "#b3261e",
  errorSurface: "#fcebea",

  water: "#e1e9f1",
  land: "#fbfbf9",
  border: "#bcc3cd",
  stateBorder: "#dadee4",
  town: "#737e8d",
  backdrop: "#c4b294",
  street: "#e1e4e8",

  faint: "#aab2be",
  neutral: "#465365",
  primary: "#1659c7",
  secondary: "#17a383",
  attention: "#ee8a22",
  alarm: "#b8142b",
  magenta: "#c2338a",
  gold: "#b89a0c",
  sky: "#45b4e6",
  violet: "#6f42b5",
  brown: "#85502c",
};

export type Colour = keyof typeof LIGHT;
export type Palette = Record<Colour, string>;

export const DARK: Palette = {
  page: "#10151c",
  surface: "#181f29",
  sunken: "#141a23",
  line: "#2b3543",
  text: "#e6eaf0",
  muted: "#9aa6b6",
  action: "#6ea5ff",
  onAction: "#0c1524",
  highlight: "#1f3150",
  good: "#5fd3ae",
  goodSurface: "#143229",
  caution: "#f0b860",
  cautionSurface: "#382b14",
  error: "#ff9a92",
  errorSurface: "#3d1c1b",

  water: "#0f151e",
  land: "#1d2531",
  border: "#465366",
  stateBorder: "#303b4a",
  town: "#8895a7",
  backdrop: "#6b604c",
  street: "#333e4e",

  faint: "#566376",
  neutral: "#aab6c6",
  primary: "#6ea5ff",
  secondary: "#2fb894",
  attention: "#f7a348",
  alarm: "#ff5468",
  magenta: "#ec76ba",
  gold: "#dcc647",
  sky: "#a0e2f8",
  violet: "#ab8aec",
  brown: "#b98a68",
};

/** For things of one kind that must be told apart, such as rings. Orange keeps its own meaning. */
export const GROUP_COLOURS: Colour[] = ["primary", "secondary", "magenta", "gold", "sky", "violet", "brown"];

/** For areas on a street map, where blue is the feeder. Those that look most like orange come last. */
export const AREA_COLOURS: Colour[] = ["secondary", "magenta", "sky", "violet", "brown", "gold"];

export const FONT = `Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif`;

export function customProperties(palette: Palette): string {
  return Object.entries(palette)
    .map(([name, colour]) => `--${name}:${colour};`)
    .join("");
}
