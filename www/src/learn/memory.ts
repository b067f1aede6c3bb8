// What a reader has done in a live example, so that it is still there after a look at another page.
import { createContext } from "preact";
import { useContext, useState } from "preact/hooks";

export type Memory = Map<string, unknown>;

/** Without one, an example starts afresh each time. */
export const MemoryContext = createContext<Memory | undefined>(undefined);

/** An embedded planner is drawn apart from its page, so a lesson leaves its memory here. */
export const lentMemories = new WeakMap<Element, Memory>();

const memories = new WeakMap<object, Map<string, Memory>>();

/** It lasts as long as its owner. */
export function memoryOf(owner: object, name: string): Memory {
  const owned = memories.get(owner) ?? new Map<string, Memory>();
  const memory = owned.get(name) ?? new Map<string, unknown>();
  memories.set(owner, owned.set(name, memory));
  return memory;
}

/** Like `useState`. The name must be the only one of its kind in the example. */
export function useRemembered<T>(name: string, first: T): [T, (value: T) => void] {
  const memory = useContext(MemoryContext);
  const [value, setValue] = useState(() => (memory?.has(name) ? (memory.get(name) as T) : first));
  const remember = (next: T) => {
    memory?.set(name, next);
    setValue(() => next);
  };
  return [value, remember];
}
