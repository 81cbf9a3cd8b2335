// The half of a Rust task that waits: for its promises, and on one timer for all of its deadlines.
// src/edge/wait.rs and src/edge/exports/task.rs are the other half.

import type * as Wasm from "#wasm";

/** Timers are dear in workerd. Most deadlines are further off than this, and most tasks end sooner, so one timer serves them. */
const FIRST_TIMER_MS = 1000;
/** For a wait that has no deadline. `originTimeoutMs` may be an hour. */
const LONGEST_WAIT_MS = 3_600_000;

/** What runs tasks. */
export interface Runner {
  /** Runs `task` until it must wait, and gives its nearest deadline. A `ticket` other than 0 brings a promise's outcome. */
  resume(task: Task, now: number, ticket: number, isOk: boolean, value: unknown): number;
  forget(task: Task): void;
}

export type OnEnd = (isOk: boolean, value: unknown) => void;

export class Task implements Wasm.Driver {
  readonly id: number;
  /** On the clock of `performance.now()`. Every other time is in milliseconds since then. */
  readonly startedAt: number = performance.now();
  /** It is called outside WASM, and must not throw. */
  onEnd: OnEnd;

  readonly #runner: Runner;
  #result: { isOk: boolean; value: unknown } | undefined;
  #watched = 0;
  #wake!: () => void;

  #reached = 0;
  #deadline = Infinity;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #firesAt = Infinity;

  constructor(id: number, runner: Runner, onEnd: OnEnd) {
    this.id = id;
    this.#runner = runner;
    this.onEnd = onEnd;
  }

  get isRunning(): boolean {
    return this.#result === undefined;
  }

  /** Whether the task will be resumed with no help from WASM. */
  get isWatching(): boolean {
    return this.#watched > 0;
  }

  /** The time by which it should have been resumed, on the clock of `startedAt`. */
  get dueAt(): number {
    return this.startedAt + Math.min(this.#deadline, this.#reached + LONGEST_WAIT_MS);
  }

  start(): void {
    this.#listen();
    this.#resume(0, 0, true, undefined);
  }

  watch(promise: unknown, ticket: number): void {
    this.#watched++;
    Promise.resolve(promise).then(
      (value) => this.#settled(ticket, true, value),
      (error: unknown) => this.#settled(ticket, false, error),
    );
  }

  wake(): void {
    this.#wake();
  }

  end(isOk: boolean, value: unknown): void {
    this.#result = { isOk, value };
  }

  /** Another request may wake the task. Through a promise of its own, it goes on as its own request. */
  #listen(): void {
    void new Promise<void>((wake) => (this.#wake = wake)).then(() => {
      this.#listen();
      this.#resume(this.#now(), 0, true, undefined);
    });
  }

  #settled(ticket: number, isOk: boolean, value: unknown): void {
    this.#watched--;
    this.#resume(this.#now(), ticket, isOk, value);
  }

  #resume(now: number, ticket: number, isOk: boolean, value: unknown): void {
    if (!this.isRunning) return;
    try {
      const deadline = this.#runner.resume(this, now, ticket, isOk, value);
      if (this.isRunning) return this.#waitUntil(deadline);
    } catch (error) {
      this.end(false, error);
    }
    this.#runner.forget(this);
    this.#clearTimer();
    this.onEnd(this.#result!.isOk, this.#result!.value);
  }

  /** A timer that has fired proves its time, whatever the clock says. */
  #now(): number {
    return (this.#reached = Math.max(this.#reached, performance.now() - this.startedAt));
  }

  #waitUntil(deadline: number): void {
    this.#deadline = deadline;
    if (deadline < this.#firesAt) this.#arm(this.#timer === undefined ? Math.min(deadline, this.#reached + FIRST_TIMER_MS) : deadline);
  }

  #clearTimer(): void {
    if (this.#firesAt !== Infinity) clearTimeout(this.#timer!);
    this.#firesAt = Infinity;
  }

  #arm(firesAt: number): void {
    this.#clearTimer();
    this.#firesAt = firesAt;
    const fired = (): void => {
      this.#firesAt = Infinity;
      this.#reached = Math.max(this.#reached, firesAt);
      if (this.#now() >= this.#deadline) this.wake();
      else if (this.#deadline !== Infinity) this.#arm(this.#deadline);
    };
    this.#timer = setTimeout(fired, Math.ceil(firesAt - this.#reached));
  }
}
