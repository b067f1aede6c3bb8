// All the ways that files and cells come into a workbench.
import { signal } from "@preact/signals";
import type { Description, Imported, Outcome, Paste, Plan, Sweep } from "../engine/core-types.ts";
import type { Engine } from "../engine/engine.ts";
import { describeProblem } from "../engine/errors.ts";
import { bytesOf, textFile } from "../engine/exchange.ts";
import type { GivenFile } from "../engine/protocol.ts";
import { toJson } from "../engine/source.ts";
import type { Kept } from "./autosave.ts";
import { pasteCells, replacePlan, setBackdrop } from "./edits.ts";
import { Importer, type ImportRequest } from "./importer.ts";
import { tableFor } from "./rows.ts";
import { FORMAT_VERSION } from "./scenarios.ts";
import type { Store } from "./store.ts";

/** These open without the import step, and without the code for it. */
const OWN_FILE = /\.(json|mps|lp)$/i;
const CLIPBOARD = "Pasted cells";
const PLACES = "Your places";

/** What a new plan starts from. */
export interface Beginning {
  title: string;
  places: string[];
  settings: Plan["settings"];
}

export class Intake {
  readonly importer: Importer;
  /** Files are being read. The first time, that includes a download. */
  readonly busy = signal(false);

  private readonly store: Store;
  private readonly engine: Engine;
  /** Counts the requests to open something. Only the latest may. */
  private openings = 0;

  constructor(store: Store, engine: Engine) {
    this.store = store;
    this.engine = engine;
    this.importer = new Importer(engine.exchange);
  }

  /** `planner` is the one that the user has chosen for the files, if any. */
  async openFiles(files: File[], planner?: string): Promise<void> {
    const subject = files.length === 1 ? files[0]?.name : undefined;
    await this.attempt(`${subject ?? "The files"} could not be opened.`, async () => {
      const isLatest = this.beginOpening();
      const given = await Promise.all(files.map(read));
      const only = given.length === 1 ? given[0] : undefined;
      const isOpened = only && OWN_FILE.test(only.name) && (await this.openOwn(only, isLatest));
      if (!isOpened) await this.startImport(given, planner, isLatest);
    });
  }

  async openExample(path: string, download: () => Promise<Response>, study?: Sweep): Promise<void> {
    await this.store.attempt(`${path} could not be opened.`, async () => {
      const isLatest = this.beginOpening();
      const own = this.openings;
      await this.openOwn({ name: path, bytes: await bytesOf(await (await download()).blob()) }, isLatest);
      if (own !== this.openings) return;
      if (study) void this.store.sweeper.startStudy(study);
      else void this.store.solve();
    });
  }

  /** A plan of places alone. The import step only opens if a name could be several towns. */
  async startPlan(description: Description, { title, places, settings }: Beginning): Promise<void> {
    await this.attempt("The plan could not be started.", async () => {
      const isLatest = this.beginOpening();
      const sheet = ["id", ...places].map((name) => `"${name.replaceAll('"', '""')}"`).join("\n");
      const base = { trunkline: FORMAT_VERSION, planner: description.name, title, settings, tables: {} };
      const map = { [PLACES]: tableFor(description, "nodes")?.name ?? "" };
      const request: ImportRequest = {
        files: [textFile("plan.json", toJson(base)), ...(places.length > 0 ? [textFile(PLACES, sheet)] : [])],
        base: undefined,
        destination: "new",
        options: { planner: description.name, placesOnly: true, ...(places.length > 0 && { map }) },
      };
      const imported = await this.importer.read(request);
      if (!isLatest()) return;
      if (!imported.can_open) {
        this.importer.show(request, imported);
        return;
      }
      this.store.openPlan(imported.plan, "new");
      this.tell(imported.notes.map(({ message }) => message));
    });
  }

  /** Offers the open plan's sites to another planner, or with `result` what its design found. */
  async handOver(plan: Plan, result: Outcome | undefined, planner: string): Promise<void> {
    await this.attempt("No plan could be started from this one.", async () => {
      const files = [textFile("plan.json", toJson(plan))];
      if (result) files.push(textFile("result.json", toJson(result)));
      const request: ImportRequest = {
        files,
        base: undefined,
        destination: "new",
        options: { planner },
        isHandover: true,
      };
      this.importer.show(request, await this.importer.read(request));
    });
  }

  async addToImport(files: File[]): Promise<void> {
    await this.attempt("The files could not be added.", async () => {
      const [added, step] = [await Promise.all(files.map(read)), this.importer.step.value];
      // A file that is chosen again has been mended.
      const others = step?.files.filter(({ name }) => added.every((file) => file.name !== name)) ?? [];
      this.importer.revise({ files: [...others, ...added] });
    });
  }

  /** Either way it is one step, which can be undone. */
  async finishImport(): Promise<void> {
    const step = await this.importer.finish();
    if (!step) return;
    if (step.destination === "new" && isWorkbook(step.imported)) await this.openWorkbook(step.imported);
    else if (step.destination === "new") await this.openImported(step.imported);
    else this.store.edit(replacePlan("the import", step.imported.plan));
    const node = step.imported.to_place;
    if (node) this.store.viewState.tool.value = { kind: "settle", ...node };
  }

  async importAsDesign(files: GivenFile[]): Promise<void> {
    this.importer.cancel();
    await this.attempt("That is not a design of the open plan.", async () => {
      const planner = this.store.description.value.name;
      await this.store.takeDesign(planner, await this.engine.exchange.readDesign(files, planner));
    });
  }

  /** It is kept even if it breaks the plan's rules, so that it can be mended in the tables. */
  async importAsPresent(files: File[]): Promise<void> {
    await this.attempt("That is not a design of the open plan.", async () => {
      const [{ name }, scenario] = [this.store.description.value, this.store.document.value?.scenario];
      const tables = await this.engine.exchange.readDesign(await Promise.all(files.map(read)), name);
      if (scenario === this.store.document.value?.scenario)
        this.store.present.set(tables, "the loading of today's design");
    });
  }

  /** A project from a share link, or one that the browser kept. */
  async openStored(whatFailed: string, fetch: () => Promise<{ text: string; kept?: Kept }>): Promise<void> {
    await this.attempt(whatFailed, async () => {
      const isLatest = this.beginOpening();
      const { text, kept } = await fetch();
      const { name, bytes } = textFile("project.json", text);
      const opened = await this.engine.openFile(name, bytes);
      if (opened.kind !== "project") throw new Error("It holds no plan.");
      if (isLatest()) await this.store.openProject(opened.project, kept ?? "copy");
    });
  }

  async importAsBackdrop(file: GivenFile | File): Promise<void> {
    this.importer.cancel();
    await this.attempt(`${file.name} cannot be a backdrop.`, async () => {
      this.store.edit(
        setBackdrop(await this.engine.exchange.readBackdrop(file instanceof File ? await read(file) : file)),
      );
    });
  }

  /** Cells with a header go through the import step, and others straight to the cursor. */
  async paste(cells: Paste, isInPlanOrder: boolean): Promise<void> {
    const base = this.store.plan.value;
    if (!base) return;
    await this.attempt("The cells could not be pasted.", async () => {
      const ifUnchanged = <T>(answer: T) => {
        if (this.store.plan.value !== base) throw new Error("The plan changed meanwhile. Paste them again.");
        return answer;
      };
      const pasted = ifUnchanged(await this.engine.exchange.paste(base, cells));
      if (pasted.kind === "cells") {
        if (!isInPlanOrder && cells.text.trim().includes("\n"))
          throw new Error(
            "The table is sorted or filtered, so they would land on other rows. Clear that first.",
          );
        this.store.edit(pasteCells(this.store.description.value, cells.table, pasted.plan));
        this.tell(pasted.notes);
        return;
      }
      const options = { planner: base.planner, map: { [CLIPBOARD]: cells.table } };
      const request: ImportRequest = {
        files: [textFile(CLIPBOARD, cells.text)],
        base,
        destination: "add",
        options,
      };
      this.importer.show(request, ifUnchanged(await this.importer.read(request)));
    });
  }

  /** Returns whether nothing else has been opened or asked for since. */
  private beginOpening(): () => boolean {
    const [own, open] = [++this.openings, this.store.document.value?.opening];
    return () => own === this.openings && open === this.store.document.value?.opening;
  }

  /** A plan or a model replaces what is open, undoably. A result's design is offered to it. */
  private async openOwn(file: GivenFile, isLatest: () => boolean): Promise<boolean> {
    const opened = await this.engine.openFile(file.name, file.bytes);
    if (opened.kind === "foreign") return false;
    if (!isLatest()) return true;
    if (opened.kind === "project") await this.store.openProject(opened.project, "copy");
    else if (opened.kind === "model") this.store.openModel({ name: file.name, text: opened.text });
    else await this.store.takeDesign(opened.result.planner, opened.result.tables, opened.result);
    return true;
  }

  private async startImport(
    files: GivenFile[],
    chosen: string | undefined,
    isLatest: () => boolean,
  ): Promise<void> {
    // It can be edited until the step is shown.
    const openPlan = () => (this.store.screen.value === "work" ? this.store.plan.value : undefined);
    const request: ImportRequest = { files, base: undefined, destination: "new", options: {} };
    let imported = await this.importer.read(request);
    const planner = imported.is_own ? undefined : (chosen ?? openPlan()?.planner);
    if (planner !== undefined && planner !== imported.plan.planner)
      imported = await this.importer.read({ ...request, options: { planner } });
    if (!isLatest()) return;
    if (isWorkbook(imported) && imported.questions.length === 0) await this.openWorkbook(imported);
    else this.importer.show({ ...request, base: openPlan() }, imported);
  }

  /** A design that was handed over is only a start, so nothing is lost if it does not fit. */
  private async openImported({ plan, design, is_own: isOwn }: Imported): Promise<void> {
    this.store.openPlan(plan, "new");
    if (design && !isOwn) await this.store.takeDesign(plan.planner, design).catch(() => undefined);
  }

  private async openWorkbook({ plan, design, notes, problems }: Imported): Promise<void> {
    this.store.openPlan(plan, "copy");
    // The others are marked in their cells.
    const unplaced = problems.filter(({ place }) => place.row === undefined && place.setting === undefined);
    this.tell([...unplaced, ...notes].map(describeProblem));
    if (!design || problems.length > 0) return;
    await this.store.takeDesign(plan.planner, design).catch(() => {
      this.tell(["The workbook's result no longer fits its plan. Solve it again."]);
    });
  }

  private tell(lines: string[]): void {
    if (lines.length > 0) this.store.notice.value = { tone: "info", text: lines.join("\n") };
  }

  private async attempt(whatFailed: string, action: () => Promise<void>): Promise<void> {
    this.busy.value = true;
    await this.store.attempt(whatFailed, action);
    this.busy.value = false;
  }
}

/** One that we wrote, so that nothing in it is guessed. */
function isWorkbook({ is_own: isOwn, sheets }: Imported): boolean {
  return isOwn && sheets.length === 0;
}

async function read(file: File): Promise<GivenFile> {
  return { name: file.name, bytes: await bytesOf(file) };
}
