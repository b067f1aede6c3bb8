// <trunkline-planner>. This is all that embed.js holds: the rest is fetched when the first one comes into sight.
import { messageOf } from "../engine/errors.ts";

const TAG = "trunkline-planner";
const ATTRIBUTES = [
  "src",
  "example",
  "view",
  "settings",
  "autorun",
  "method",
  "time-limit",
  "iterations",
  "theme",
];
/** It loads a little before it is scrolled to. */
const LOOK_AHEAD = "200px";
/** Until it has loaded it holds its room, so that the page does not jump and those below it stay out of sight. */
const STYLE = `
  :host { all: initial; visibility: inherit; pointer-events: inherit; display: block; margin-block: 16px }
  :host([hidden]) { display: none }
  :host([view="full"]) { height: 760px }
  .placeholder {
    display: grid; place-content: center; box-sizing: border-box; height: 540px; max-height: 100%; padding: 24px;
    border: 1px solid #8885; border-radius: 12px; color: #777; font: 14px system-ui, sans-serif;
  }`;

/** A planner that is showing. */
export interface Shown {
  retheme(): void;
  close(): void;
}

/** Shows what an element asks for in its shadow root. */
export type Show = (root: ShadowRoot) => Shown;

export function defineElement(load: () => Promise<Show>): void {
  // A page may well include the script once for each planner.
  if (customElements.get(TAG)) return;
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLE);
  let loading: Promise<Show> | undefined;

  class PlannerElement extends HTMLElement {
    static observedAttributes = ATTRIBUTES;

    readonly #root = this.attachShadow({ mode: "open" });
    readonly #sight = new IntersectionObserver(
      (entries) => {
        if (entries.some(({ isIntersecting }) => isIntersecting)) void this.#start();
      },
      { rootMargin: LOOK_AHEAD },
    );
    readonly #content = new MutationObserver(() => {
      if (this.#attempt && !this.hasAttribute("src") && !this.hasAttribute("example")) this.#wait();
    });
    #shown: Shown | undefined;
    /** Set from the moment it is seen. Whatever was begun for an earlier one is dropped. */
    #attempt: symbol | undefined;

    connectedCallback(): void {
      if (!this.#attempt) this.#wait();
    }

    disconnectedCallback(): void {
      // An element that is only moved is back by then, and keeps its work.
      queueMicrotask(() => {
        if (!this.isConnected) this.#end();
      });
    }

    attributeChangedCallback(name: string, before: string | null, after: string | null): void {
      if (!this.#attempt || before === after) return;
      if (name === "theme" && this.#shown) this.#shown.retheme();
      else this.#wait();
    }

    #wait(): void {
      this.#end();
      this.#root.adoptedStyleSheets = [sheet];
      this.#say("Loading the planner…", "status");
      this.#sight.observe(this);
      this.#content.observe(this, { childList: true, characterData: true, subtree: true });
    }

    async #start(): Promise<void> {
      // A sighting that was already queued still arrives after the element has gone.
      if (!this.isConnected || this.#attempt) return;
      this.#sight.disconnect();
      const attempt = (this.#attempt = Symbol());
      try {
        loading ??= load();
        const [show] = await Promise.all([loading.catch(forgetLoading), parsed()]);
        if (attempt !== this.#attempt) return;
        this.#root.replaceChildren();
        this.#shown = show(this.#root);
      } catch (error) {
        if (attempt === this.#attempt) this.#say(`The planner could not start. ${messageOf(error)}`, "alert");
      }
    }

    #end(): void {
      this.#sight.disconnect();
      this.#shown?.close();
      this.#shown = this.#attempt = undefined;
    }

    #say(textContent: string, role: string): void {
      const placeholder = Object.assign(document.createElement("div"), {
        className: "placeholder",
        textContent,
        role,
      });
      this.#root.replaceChildren(placeholder);
    }
  }

  /** So that the next element tries again. */
  function forgetLoading(error: unknown): never {
    loading = undefined;
    throw error;
  }

  customElements.define(TAG, PlannerElement);
}

/** For a browser that cannot run it: each element only says why. */
export function defineRefusal(fault: string): void {
  if (customElements.get(TAG)) return;
  class RefusingElement extends HTMLElement {
    constructor() {
      super();
      const message = Object.assign(document.createElement("p"), { textContent: fault });
      this.attachShadow({ mode: "open" }).appendChild(message);
    }
  }
  customElements.define(TAG, RefusingElement);
}

/** An inline plan is only whole once the page is. */
function parsed(): Promise<unknown> {
  if (document.readyState !== "loading") return Promise.resolve();
  return new Promise((resolve) => document.addEventListener("DOMContentLoaded", resolve));
}
