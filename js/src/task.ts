// The half of a Rust task that waits: for its promises, and on one timer for all of its deadlines.
// src/edge/wait.rs and src/edge/exports/task.rs are the other half.

import type * as Wasm from "#wasm";

/** Timers are dear in workerd. Most deadlines are further off than this, and most tasks end sooner, so one timer serves them. */
const FIRST_TIMER_MS = 1000;

/** What a watched promise settled with. */
export type Outcome = [ticket: number, isOk: boolean, value: unknown];
export const NO_OUTCOME: Outcome = [0, true, undefined];

export class Task implements Wasm.Driver {
  result: { isOk: boolean; value: unknown } | undefined;

  readonly #outcomes: Outcome[] = [];
  #watched = 0;
  #onOutcome: ((outcome: Outcome) => void) | undefined;

  /** Times are milliseconds since the task started. */
  readonly #startedAt = performance.now();
  #reached = 0;
  #deadline = Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #firesAt = Infinity;

  /** A timer that has fired proves its time, whatever the clock says. */
  now(): number {
    return (this.#reached = Math.max(this.#reached, performance.now() - this.#startedAt));
  }

  /** Whether the task will be resumed with no help from WASM. */
  get isWatching(): boolean {
    return this.#watched > 0;
  }

  watch(promise: unknown, ticket: number): void {
    this.#watched++;
    const settled = (isOk: boolean, value: unknown): void => {
      this.#watched--;
      this.#deliver([ticket, isOk, value]);
    };
    Promise.resolve(promise).then(
      (value) => settled(true, value),
      (error: unknown) => settled(false, error),
    );
  }

  wake(): void {
    this.#deliver(NO_OUTCOME);
  }

  end(isOk: boolean, value: unknown): void {
    this.result = { isOk, value };
  }

  /** The next reason to resume the task, at `deadline` at the latest. */
  next(deadline: number): Outcome | Promise<Outcome> {
    this.#deadline = deadline;
    if (deadline < this.#firesAt) this.#arm(this.#timer === undefined ? Math.min(deadline, this.#reached + FIRST_TIMER_MS) : deadline);
    return this.#outcomes.shift() ?? new Promise((resolve) => (this.#onOutcome = resolve));
  }

  clearTimer(): void {
    if (this.#firesAt !== Infinity) clearTimeout(this.#timer!);
    this.#firesAt = Infinity;
  }

  #deliver(outcome: Outcome): void {
    if (this.#onOutcome) this.#onOutcome(outcome);
    else this.#outcomes.push(outcome);
    this.#onOutcome = undefined;
  }

  #arm(firesAt: number): void {
    this.clearTimer();
    this.#firesAt = firesAt;
    const fired = (): void => {
      this.#firesAt = Infinity;
      this.#reached = Math.max(this.#reached, firesAt);
      if (this.now() >= this.#deadline) this.wake();
      else if (this.#deadline !== Infinity) this.#arm(this.#deadline);
    };
    this.#timer = setTimeout(fired, Math.ceil(firesAt - this.#reached));
  }
}
