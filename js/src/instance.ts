// The WASM instance, and what happens when a request crashes it.
//
// A trap stops Rust at a known point, as a panic stops a thread. Requests that are in flight finish
// on that instance, and new ones get another.
//
// A kill, for using too much CPU, stops it anywhere and runs no `catch` or `finally`. Nothing in
// that instance's memory can be trusted, so it is never entered again.

import loadGlue from "#glue";
import type * as Wasm from "#wasm";
import module from "#wasm-module";
import { NO_OUTCOME, Task } from "./task.ts";

/** A task that has not been resumed this long after its deadline never will be. */
const PATIENCE_MS = 60_000;
/** For a wait that has no deadline. `originTimeoutMs` may be an hour. */
const LONGEST_WAIT_MS = 3_600_000;

/** Thrown in a request whose instance was killed during another. */
export class InstanceKilled extends Error {}

export interface Started<T> {
  ended: Promise<T>;
  isRunning(): boolean;
}

export class Instance {
  static #current: Instance | undefined;

  readonly wasm: typeof Wasm;
  #state: "live" | "trapped" | "killed" = "live";
  /** How many calls into WASM have not returned. Between calls, only a kill leaves it above zero. */
  #depth = 0;
  /** The tasks that wait, and the time by which each must have been resumed. */
  readonly #waiting = new Map<Task, { id: number; until: number }>();
  #sweptAt = 0;

  /** The instance for a new request. It must not be called from inside WASM. */
  static current(): Instance {
    const last = Instance.#current;
    if (last && !last.#wasKilled() && last.#state === "live") return last;
    if (last) {
      const cause = last.#state === "killed" ? "a request ran out of CPU" : "a crash";
      console.error(`webmcp-gate: the gate restarted after ${cause}. It has forgotten its keys, and the nonces that are in no store.`);
    }
    Instance.#current = new Instance();
    return Instance.#current;
  }

  private constructor() {
    const guard = (value: unknown): unknown => (typeof value === "function" ? this.#guard(value as () => unknown) : value);
    this.wasm = loadGlue(function instantiate(compiled, imports) {
      const { exports } = new WebAssembly.Instance(compiled, imports);
      return { exports: Object.fromEntries(Object.entries(exports).map(([name, value]) => [name, guard(value)])) };
    });
    this.wasm.initSync({ module });
  }

  /** Runs a task that an export has just made. It must not be called from inside WASM. */
  start<T>(id: Wasm.TaskId<T>): Started<T> {
    const task = new Task();
    return { ended: this.#drive<T>(id, task), isRunning: () => task.result === undefined };
  }

  /** This is the only place that enters WASM after a wait. */
  async #drive<T>(id: number, task: Task): Promise<T> {
    const startedAt = Date.now();
    this.#giveUpAbandoned(startedAt);
    try {
      for (let outcome = NO_OUTCOME, now = 0; ; now = task.now()) {
        if (this.#wasKilled()) throw new InstanceKilled();
        const deadline = this.wasm.resume(id, task, now, outcome[0], outcome[1], outcome[2]);
        if (task.result?.isOk) return task.result.value as T;
        if (task.result) throw task.result.value;
        this.#waiting.set(task, { id, until: startedAt + Math.min(deadline, now + LONGEST_WAIT_MS) + PATIENCE_MS });
        // It can hold a buffer that Rust has let go of.
        outcome = NO_OUTCOME;
        outcome = await task.next(deadline);
      }
    } finally {
      this.#waiting.delete(task);
      task.clearTimer();
    }
  }

  #wasKilled(): boolean {
    if (this.#depth > 0 && this.#state !== "killed") {
      this.#state = "killed";
      // One that is waiting for the origin may still get a reply that can pass.
      for (const task of this.#waiting.keys()) if (!task.isWatching) task.wake();
    }
    return this.#state === "killed";
  }

  /** When a client hangs up, workerd drops that request's timers, and its task is never resumed. */
  #giveUpAbandoned(now: number): void {
    if (now - this.#sweptAt < PATIENCE_MS) return;
    this.#sweptAt = now;
    for (const [task, { id, until }] of this.#waiting) {
      if (until > now) continue;
      this.#waiting.delete(task);
      this.wasm.giveUp(id);
    }
  }

  #guard(call: (...args: unknown[]) => unknown): (...args: unknown[]) => unknown {
    return (...args) => {
      if (this.#state === "killed") throw new InstanceKilled();
      this.#depth++;
      try {
        return call(...args);
      } catch (error) {
        if (this.#state === "live") this.#state = "trapped";
        throw error;
      } finally {
        this.#depth--;
      }
    };
  }
}

/** Keeps one `T` for each instance, made at first use. */
export function perInstance<T>(make: (instance: Instance) => T): (instance: Instance) => T {
  const made = new WeakMap<Instance, T>();
  return (instance) => {
    if (!made.has(instance)) made.set(instance, make(instance));
    return made.get(instance)!;
  };
}
