// The life of an embedded planner: its store, its plan, its event and its end.
import { signal } from "@preact/signals";
import type { Outcome, Plan } from "../engine/core-types.ts";
import { messageOf } from "../engine/errors.ts";
import { toJson } from "../engine/source.ts";
import { lentMemories, MemoryContext } from "../learn/memory.ts";
import { mount } from "../screens/mount.tsx";
import type { Surroundings } from "../screens/surroundings.ts";
import { Drafts } from "../store/drafts.ts";
import { Store } from "../store/store.ts";
import type { Show } from "./element.ts";
import { Embedded, type Opening } from "./Embedded.tsx";
import { checkRequest, planOf, type Request, requestOf, themeOf } from "./request.ts";

/** `openHere` is given by a page with a workbench of its own, which then keeps the engine at work. */
export function showIn(surroundings: Surroundings, openHere?: (plan: Plan) => void): Show {
  const { engine, catalogue } = surroundings;
  let showing = 0;
  return (root) => {
    const element = root.host;
    const store = new Store(engine, catalogue.descriptions);
    const retheme = () => void (store.viewState.theme.value = themeOf(element));
    const announce = (outcome: Outcome) => {
      if (!store.isClosed)
        element.dispatchEvent(new CustomEvent("result", { detail: structuredClone(outcome), bubbles: true }));
    };
    const opening = signal<Opening>(undefined);
    const start = async () => {
      const request = await open(store, element, surroundings);
      opening.value = request;
      if (request.view === "steps") return;
      // Outside the store's own update, which a listener must not be able to disturb.
      store.currentOutcome.subscribe((outcome) => outcome && queueMicrotask(() => announce(outcome)));
      if (request.autorun) await store.solve({ revealsProblem: false });
    };

    showing++;
    engine.wake();
    retheme();
    const screen = (
      <MemoryContext.Provider value={lentMemories.get(element)}>
        <Embedded {...{ opening, catalogue, openHere }} onTraced={announce} />
      </MemoryContext.Provider>
    );
    const unmount = mount(root, { ...surroundings, store, drafts: new Drafts(), isGuest: true }, screen);
    start().catch((error: unknown) => (opening.value = { failure: messageOf(error) }));
    return {
      retheme,
      close() {
        unmount();
        store.close();
        if (--showing === 0 && !openHere) engine.rest();
      },
    };
  };
}

async function open(store: Store, element: Element, surroundings: Surroundings): Promise<Request> {
  const request = requestOf(element);
  const memory = request.view === "steps" ? undefined : lentMemories.get(element);
  const changed = memory?.get("plan") as Plan | undefined;
  await store.intake.openStored("The plan could not be opened.", async () => ({
    text: changed ? toJson(changed) : await planOf(element, surroundings),
  }));
  if (!store.plan.value) throw new Error(store.notice.value?.text);
  checkRequest(request, store.description.value);
  if (memory) store.plan.subscribe((plan) => memory.set("plan", plan));
  const { method, iterations, timeLimit = store.solveSettings.value.timeLimit } = request;
  store.solveSettings.value = { method, timeLimit, iterations };
  store.solver.runsBaselines = request.view === "full";
  store.viewState.offered.value = request.settings;
  return request;
}
