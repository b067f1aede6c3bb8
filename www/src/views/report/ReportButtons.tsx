import { useState } from "preact/hooks";
import { reportOptionsOf, type Section, SECTIONS, setReportOptions } from "../../store/report-options.ts";
import { Dialog, textIn } from "../Dialog.tsx";
import { FilePicker } from "../FilePicker.tsx";
import { useStore, useWorkbench } from "../hooks.ts";
import { Icon, IconButton } from "../Icon.tsx";
import { saveReport } from "./save.tsx";

/** Twice the size at which it is printed. */
const LOGO = { width: 400, height: 112 };

export function ReportButtons() {
  const workbench = useWorkbench();
  const [busy, setBusy] = useState(false);
  const [isAsking, setAsking] = useState(false);
  const write = async () => {
    setBusy(true);
    await workbench.store.attempt("The report could not be written.", () => saveReport(workbench));
    setBusy(false);
  };
  return (
    <>
      <button
        type="button"
        class="quiet"
        aria-label="Report"
        title="Save a report to print or send"
        aria-disabled={busy}
        onClick={() => busy || void write()}
      >
        <Icon name="report" /> <span>{busy ? "Writing…" : "Report"}</span>
      </button>
      <IconButton
        icon="pencil"
        label="Client, logo and sections of the report"
        onClick={() => setAsking(true)}
      />
      {isAsking && <Options onClose={() => setAsking(false)} onWrite={() => void write()} />}
    </>
  );
}

function Options({ onClose, onWrite }: { onClose: () => void; onWrite: () => void }) {
  const store = useStore();
  const options = reportOptionsOf(store);
  const [logo, setLogo] = useState(options.logo);
  const [fault, setFault] = useState("");
  const sections = Object.keys(SECTIONS) as Section[];
  const submit = (form: FormData) => {
    const omit = sections.filter((section) => !form.has(section));
    setReportOptions(store, { client: textIn(form, "client"), summary: textIn(form, "summary"), logo, omit });
    onWrite();
  };
  const pick = async (file: File) => {
    setFault("");
    await asLogo(file).then(setLogo, () =>
      setFault(`${file.name} is no picture that this browser can read.`),
    );
  };
  return (
    <Dialog title="The report" action="Save the report" onSubmit={submit} onClose={onClose}>
      <label>
        Client
        <input name="client" type="text" defaultValue={options.client} autocomplete="off" />
      </label>
      <label>
        Summary, for the first page
        <textarea name="summary" rows={4} defaultValue={options.summary} />
      </label>
      <div class="logo">
        {logo && <img src={logo} alt="The logo" />}
        <FilePicker label="Choose a logo" only="image/*" onPick={([file]) => file && void pick(file)}>
          Choose a logo
        </FilePicker>
        {logo && (
          <button type="button" class="quiet" onClick={() => setLogo("")}>
            Remove it
          </button>
        )}
      </div>
      {fault && (
        <p class="warning" role="alert">
          {fault}
        </p>
      )}
      <fieldset>
        <legend>Sections, where there is something to say</legend>
        {sections.map((section) => (
          <label key={section}>
            <input type="checkbox" name={section} defaultChecked={!options.omit.includes(section)} />{" "}
            {SECTIONS[section]}
          </label>
        ))}
      </fieldset>
    </Dialog>
  );
}

/** It is drawn anew, so it is small, and holds nothing but its pixels. */
async function asLogo(file: File): Promise<string> {
  const image = Object.assign(new Image(), { src: URL.createObjectURL(file) });
  await image.decode().finally(() => URL.revokeObjectURL(image.src));
  const scale = Math.min(LOGO.width / image.width, LOGO.height / image.height);
  const canvas = Object.assign(document.createElement("canvas"), {
    width: Math.ceil(scale * image.width),
    height: Math.ceil(scale * image.height),
  });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}
