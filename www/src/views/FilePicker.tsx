import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";

const READABLE =
  ".json,.xlsx,.xls,.ods,.csv,.tsv,.txt,.zip,.gml,.graphml,.xml,.geojson,.kml,.kmz,.osm,.pbf,.gpkg,.shp,.shx,.dbf,.prj,.cpg,.mps,.lp";

interface FilePickerProps {
  label: string;
  class?: string;
  /** One file with one of these endings. Without it, any number of any that can be read. */
  only?: string;
  onPick: (files: File[]) => void;
  children: ComponentChildren;
}

/** A button that asks for files. */
export function FilePicker({ label, class: className, only, onPick, children }: FilePickerProps) {
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <button
        type="button"
        class={className}
        title={label}
        aria-label={label}
        onClick={() => picker.current?.click()}
      >
        {children}
      </button>
      <input
        ref={picker}
        type="file"
        accept={only ?? READABLE}
        multiple={only === undefined}
        hidden
        onChange={({ currentTarget }) => {
          if (currentTarget.files?.length) onPick([...currentTarget.files]);
          // Otherwise choosing the same file again would not be a change.
          currentTarget.value = "";
        }}
      />
    </>
  );
}
