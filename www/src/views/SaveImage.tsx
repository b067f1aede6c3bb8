import { fileName, saveFile } from "./files.ts";
import { useStore } from "./hooks.ts";
import { Icon } from "./Icon.tsx";
import { Menu } from "./Menu.tsx";

/** Sharp enough for a slide or for print. */
const PNG_SCALE = 2.5;

/** `name` completes "Save …", and ends the file's name. */
export function SaveImage({ name, toSvg }: { name: string; toSvg: () => string }) {
  const store = useStore();
  const item = (format: string, convert: (svg: string) => Promise<string | Blob>, type: string) => ({
    label: `Save as ${format.toUpperCase()}`,
    act: () =>
      void store.attempt("The picture could not be saved.", async () => {
        saveFile(
          fileName(`${store.plan.value?.title ?? ""} ${name}`, `.${format}`),
          await convert(toSvg()),
          type,
        );
      }),
  });
  const items = [
    item("svg", (svg) => Promise.resolve(svg), "image/svg+xml"),
    item("png", toPng, "image/png"),
  ];
  return (
    <Menu label={`Save the picture: ${name}`} class="icon-button" items={items}>
      <Icon name="save" />
    </Menu>
  );
}

async function toPng(svg: string): Promise<Blob> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  await image.decode();
  const canvas = new OffscreenCanvas(
    Math.round(PNG_SCALE * image.width),
    Math.round(PNG_SCALE * image.height),
  );
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
