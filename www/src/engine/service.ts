// The inside of a worker: it passes requests to the core, and drives a search in slices.
import * as engine from "../../../build/wasm/engine.js";
import * as extras from "../../../build/wasm/extras.js";
import type { Description, Problem, Progress, Saving, Sense, Snapshot, Weighed } from "./core-types.ts";
import { messageOf } from "./errors.ts";
import type { GivenFile, Json, Reply, Request, Service } from "./protocol.ts";

const MILLISECONDS_BETWEEN_UPDATES = 200;

export interface WorkerScope {
  send(reply: Reply): void;
  /** Resolves once the messages that have arrived are handled. */
  breathe(): Promise<void>;
}

/** Returns the handler of requests. */
export function serve(scope: WorkerScope): (request: Request) => void {
  const service = createService(scope);
  const answer = async ({ id, name, args }: Request) => {
    try {
      const value = await (service[name] as (...given: unknown[]) => unknown)(...args);
      scope.send({ type: "done", id, value });
    } catch (error) {
      // The core throws bad input as a list of problems. After anything else its memory cannot be trusted.
      if (Array.isArray(error)) scope.send({ type: "refused", id, problems: error as Problem[] });
      else scope.send({ type: "crashed", message: messageOf(error) });
    }
  };
  return (request) => void answer(request);
}

function createService(scope: WorkerScope): Service {
  let loaded: engine.Case | undefined;
  let session: engine.Session | undefined;
  let refusal: unknown;
  let memory: WebAssembly.Memory | undefined;

  const current = (): engine.Case => {
    // Calls are sent without waiting for the load before them, so they share its fate.
    if (!loaded) throw refusal;
    return loaded;
  };

  return {
    async boot(module) {
      ({ memory } = await engine.default({ module_or_path: module }));
    },
    openFile: engine.openFile,
    saving: (sense, objective, baseline) => engine.saving(sense, objective, baseline) as Saving,

    async bootExtras(module) {
      await extras.default({ module_or_path: module });
    },
    describe: () => extras.descriptions() as Description[],
    generate: extras.generate,
    secondOpinion: ({ name, text }, options) => extras.secondOpinion(name, text, options),
    importFiles: (files, options, towns) => withFiles(files, (given) => given.toPlan(options, towns)),
    importDesign: (files, planner) => withFiles(files, (given) => given.toDesign(planner)),
    backdrop: ({ name, bytes }) => extras.backdrop(name, bytes),
    paste: extras.paste,
    complete: extras.complete,
    readTyped: extras.readTyped,
    decode: extras.decode,
    exportPlan: extras.exportPlan,
    template: extras.template,
    schema: extras.schema,
    study: extras.study,
    businessBook: extras.businessBook,
    weigh: (plan, baseline, result) => extras.weigh(plan, baseline, result) as Weighed,
    narrate: ({ name, text }, recording, result) => extras.narrate(name, text, recording, result),
    explore: extras.explore,
    exploreElsewhere: extras.exploreElsewhere,
    losses: extras.losses,

    load({ name, text }) {
      loaded?.free();
      loaded = undefined;
      try {
        loaded = new engine.Case(name, text);
      } catch (error) {
        refusal = error;
      }
      return { sense: current().sense() as Sense, warnings: current().warnings() as Problem[] };
    },
    places: () => current().places(),
    generated: () => current().generated(),
    report: (design) => current().report(design),
    outcome: (snapshot, design) => current().outcome(snapshot, design),
    readDesign: (tables) => current().readDesign(tables),
    check: (tables) => current().check(tables),
    restore: (result) => current().restore(result),
    improve: (result, offered) => current().improve(result, offered),

    async search(options, start, searchIndex, mostSteps) {
      session = current().start(options, start, searchIndex, mostSteps);
      await drive(session, scope, memory);
      const recording = session.recording();
      session.free();
      session = undefined;
      return recording;
    },
    stop: () => session?.stop(),
    adopt: (design) => session?.adopt(design) ?? false,
    adoptBound: (bound) => session?.adoptBound(bound),
    deliver: (mail) => session?.deliver(mail),
    loseHelper: (index) => session?.loseHelper(index),
  };
}

function withFiles(files: GivenFile[], read: (given: extras.Files) => Json): Json {
  const given = new extras.Files();
  try {
    for (const { name, bytes } of files) given.add(name, bytes);
    return read(given);
  } finally {
    given.free();
  }
}

/** Each update carries the design that its figures speak of, so nothing shown can be lost with the worker. */
async function drive(
  session: engine.Session,
  scope: WorkerScope,
  memory: WebAssembly.Memory | undefined,
): Promise<void> {
  let sentRevision = 0;
  let nextUpdate = 0;
  for (let done = false; !done;) {
    done = session.advance();
    const revision = session.revision();
    const isFirstDesign = sentRevision === 0 && revision > 0;
    const mail = session.takeMail();
    // Mail may rest on the sender's design, so it never goes before that.
    if (done || isFirstDesign || (mail && revision !== sentRevision) || performance.now() >= nextUpdate) {
      const design = revision === sentRevision ? undefined : session.design();
      const update = {
        progress: session.progress() as Progress,
        snapshot: session.snapshot() as Snapshot,
        design,
        memoryBytes: memory?.buffer.byteLength ?? 0,
      };
      scope.send({ type: "update", update });
      sentRevision = revision;
      nextUpdate = performance.now() + MILLISECONDS_BETWEEN_UPDATES;
    }
    if (mail) scope.send({ type: "mail", mail });
    if (!done) await scope.breathe();
  }
}
