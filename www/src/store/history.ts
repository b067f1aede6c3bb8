import { computed, signal } from "@preact/signals";

const MAX_STEPS = 200;

interface Step<T> {
  /** Names the command that led here. */
  label: string;
  state: T;
}

/** A line of states with undo and redo. */
export class History<T> {
  private readonly line = signal<{ steps: Step<T>[]; position: number }>({ steps: [], position: -1 });

  readonly current = computed(() => this.step(0)?.state);
  readonly undoLabel = computed(() => (this.step(-1) ? this.step(0)?.label : undefined));
  readonly redoLabel = computed(() => this.step(1)?.label);

  push(label: string, state: T): void {
    const { steps, position } = this.line.value;
    const kept = [...steps.slice(0, position + 1), { label, state }].slice(-MAX_STEPS);
    this.line.value = { steps: kept, position: kept.length - 1 };
  }

  /** Changes the present state without a step of its own. */
  amend(state: T): void {
    const { steps, position } = this.line.value;
    this.line.value = {
      steps: steps.map((step, index) => (index === position ? { ...step, state } : step)),
      position,
    };
  }

  /** −1 undoes and 1 redoes, if there is anything to. */
  move(offset: -1 | 1): void {
    if (this.step(offset))
      this.line.value = { ...this.line.value, position: this.line.value.position + offset };
  }

  private step(offset: number): Step<T> | undefined {
    const { steps, position } = this.line.value;
    return steps[position + offset];
  }
}
