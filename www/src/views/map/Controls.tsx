import { setBackdrop } from "../../store/edits.ts";
import { columnFor, tableFor } from "../../store/rows.ts";
import type { Tool } from "../../store/view-state.ts";
import { FilePicker } from "../FilePicker.tsx";
import { useStore } from "../hooks.ts";
import { Icon, IconButton } from "../Icon.tsx";
import { Menu } from "../Menu.tsx";
import { SaveImage } from "../SaveImage.tsx";
import { type Camera, ZOOM_STEP } from "./use-viewport.ts";

interface ControlsProps {
  camera: Camera;
  toSvg: () => string;
  /** The keyboard goes on in the map. */
  onTool: () => void;
}

export function Controls({ camera, toSvg, onTool }: ControlsProps) {
  const store = useStore();
  const [backdrop, description] = [store.plan.value?.backdrop, store.description.value];
  const take = (tool: Tool) => {
    camera.hold();
    store.viewState.tool.value = tool;
    onTool();
  };
  const placings = description.tables
    .filter((spec) => columnFor(spec, "position"))
    .map(({ name, label }) => ({
      label: `Add to ${label}`,
      act: () => take({ kind: "place", table: name }),
    }));
  return (
    <div class="map-controls">
      <ZoomButtons camera={camera} />
      <div>
        {placings.length > 1 ? (
          <Menu label="Add a place" class="icon-button" items={placings}>
            <Icon name="place" />
          </Menu>
        ) : (
          <IconButton icon="place" label="Add a place" onClick={() => placings[0]?.act()} />
        )}
        {tableFor(description, "links") && (
          <IconButton
            icon="join"
            label="Add a link"
            onClick={() => take({ kind: "link", from: undefined })}
          />
        )}
      </div>
      <div>
        {backdrop ? (
          <IconButton
            icon="layers"
            label={`Remove the backdrop ${backdrop.name}`}
            onClick={() => store.edit(setBackdrop(undefined))}
          />
        ) : (
          <FilePicker
            label="Add a backdrop"
            class="icon-button"
            only=".geojson,.json,.kml,.kmz"
            onPick={([file]) => {
              if (file) void store.intake.importAsBackdrop(file);
            }}
          >
            <Icon name="layers" />
          </FilePicker>
        )}
        <SaveImage name="map" toSvg={toSvg} />
      </div>
    </div>
  );
}

export function ZoomButtons({ camera }: { camera: Camera }) {
  return (
    <div>
      <IconButton icon="plus" label="Zoom in" onClick={() => camera.zoomBy(ZOOM_STEP)} />
      <IconButton icon="minus" label="Zoom out" onClick={() => camera.zoomBy(1 / ZOOM_STEP)} />
      <IconButton icon="fit" label="Fit the plan" onClick={() => camera.fit()} />
    </div>
  );
}
