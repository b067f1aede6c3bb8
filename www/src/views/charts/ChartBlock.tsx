import { useRef } from "preact/hooks";
import { usePalette, useSize } from "../hooks.ts";
import { SaveImage } from "../SaveImage.tsx";
import { type Graphic, graphicFile, GraphicSvg } from "./graphic.tsx";

/** A chart under its title, with a way to save it. */
export function ChartBlock({ graphic }: { graphic: Graphic }) {
  return (
    <section class="block chart">
      <header>
        <h3>
          {graphic.title} <small>{graphic.unit}</small>
        </h3>
        <SaveImage name={graphic.title} toSvg={() => graphicFile(graphic)} />
      </header>
      <FittedChart graphic={graphic} />
    </section>
  );
}

export function FittedChart({ graphic }: { graphic: Graphic }) {
  const [box, palette] = [useRef<HTMLDivElement>(null), usePalette()];
  const { width } = useSize(box);
  return (
    <div ref={box} class="plot">
      {width > 0 && <GraphicSvg graphic={graphic} width={width} palette={palette} />}
    </div>
  );
}
