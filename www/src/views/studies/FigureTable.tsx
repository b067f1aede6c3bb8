import type { FigureChange } from "../../engine/core-types.ts";

/** Figures before and after, for the page and the report. */
export function FigureTable({ names, figures }: { names: [string, string]; figures: FigureChange[] }) {
  return (
    <table class="figure-table">
      <thead>
        <tr>
          <td />
          {[...names, "Change"].map((name, index) => (
            <th key={index} scope="col">
              {name}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {figures.map((figure, row) => (
          <tr key={row}>
            <th scope="row">
              {figure.label} <small>{figure.unit_text && `(${figure.unit_text})`}</small>
            </th>
            {figure.texts.map((text, column) => (
              <td key={column}>{text}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
