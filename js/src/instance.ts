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
import { type OnEnd, type Runner, Task } from "./task.ts";

/** A task that has not been resumed this long after its deadline never will be. */
const PATIENCE_MS = 60_000;

/** Thrown in a request whose instance was killed during another. */
export class InstanceKilled extends Error {}

export class Instance implements Runner {
  static #current: Instance | undefined;

  readonly wasm: typeof Wasm;
  #state: "live" | "trapped" | "killed" = "live";
  /** How many calls into WASM have not returned. Between calls, only a kill leaves it above zero. */
  #depth = 0;
  readonly #tasks = new Set<Task>();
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

  /** Starts a task that an export has just made. It must not be called from inside WASM. */
  start(id: number, onEnd: OnEnd): Task {
    const task = new Task(id, this, onEnd);
    this.#giveUpAbandoned(task.startedAt);
    this.#tasks.add(task);
    task.start();
    return task;
  }

  /** As `start`, to the task's end. */
  run<T>(id: Wasm.TaskId<T>): Promise<T> {
    return new Promise((resolve, reject) => this.start(id, (isOk, value) => (isOk ? resolve(value as T) : reject(value))));
  }

  /** This is the only place that enters WASM after a wait. */
  resume(task: Task, now: number, ticket: number, isOk: boolean, value: unknown): number {
    if (this.#wasKilled()) throw new InstanceKilled();
    return this.wasm.resume(task.id, task, now, ticket, isOk, value);
  }

  forget(task: Task): void {
    this.#tasks.delete(task);
  }

  #wasKilled(): boolean {
    if (this.#depth > 0 && this.#state !== "killed") {
      this.#state = "killed";
      // One that is waiting for the origin may still get a reply that can pass.
      for (const task of this.#tasks) if (!task.isWatching) task.wake();
    }
    return this.#state === "killed";
  }

  /** When a client hangs up, workerd drops that request's timers, and its task is never resumed. */
  #giveUpAbandoned(now: number): void {
    if (now - this.#sweptAt < PATIENCE_MS) return;
    this.#sweptAt = now;
    for (const task of this.#tasks) {
      if (task.dueAt + PATIENCE_MS > now) continue;
      this.forget(task);
      this.wasm.giveUp(task.id);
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
