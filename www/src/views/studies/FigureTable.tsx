import type { FigureChange } from "../../engine/core-types.ts";
import type { Units } from "../format.ts";
import { figureCells } from "./words.ts";

/** Figures before and after, for the page and the report. */
export function FigureTable({
  names,
  figures,
  units,
}: {
  names: [string, string];
  figures: FigureChange[];
  units: Units;
}) {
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
              {figure.label} <small>{units.parts(0, figure.unit)[1].replace(/.+/, "($&)")}</small>
            </th>
            {figureCells(figure, units).map((text, column) => (
              <td key={column}>{text}</td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
