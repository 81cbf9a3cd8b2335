// Asks for the gate's status again and again, and knows how old the last answer is.

import { readStatus, type Status } from "./api.ts";

const POLL_MS = 5000;
/** Two polls have been missed. */
const STALE_MS = 12_000;

/** Starts a stopwatch. One clock stands still while the computer sleeps, and the other can be set back. */
function stopwatch(): () => number {
  const [wall, steady] = [Date.now(), performance.now()];
  return () => Math.max(Date.now() - wall, performance.now() - steady);
}

interface Answer {
  status: Status;
  /** The period that its traffic covers. */
  minutes: number;
  /** Counted from the question, since the answer may have been held up on its way. */
  ageMs: () => number;
}

export class Feed {
  answer: Answer | undefined;
  /** Why the last poll failed. */
  trouble: string | undefined;
  readonly #minutes: () => number;
  readonly #onNews: () => void;
  #polls = 0;
  #timer: number | undefined;
  #waitedMs: (() => number) | undefined;

  constructor(minutes: () => number, onNews: () => void) {
    this.#minutes = minutes;
    this.#onNews = onNews;
    document.addEventListener("visibilitychange", () => document.hidden || void this.poll());
  }

  /** Age alone is enough: a command that is suspended gives no error. */
  get isStale(): boolean {
    return this.trouble !== undefined || (this.answer?.ageMs() ?? 0) > STALE_MS;
  }

  /** Whether a poll has been waiting for longer than a page that was hidden needs to catch up. */
  get isOverdue(): boolean {
    return (this.#waitedMs?.() ?? 0) > POLL_MS;
  }

  /** The time by the gate's clock, which goes on between answers. */
  get now(): number {
    return this.answer ? this.answer.status.now + this.answer.ageMs() : Date.now();
  }

  /** Each poll costs the gate's owner a little, so a hidden page makes none. */
  async poll(): Promise<void> {
    clearTimeout(this.#timer);
    const [turn, minutes, ageMs] = [++this.#polls, this.#minutes(), stopwatch()];
    this.#waitedMs ??= ageMs;
    const status = await readStatus(minutes).catch((error: Error) => error);
    if (turn !== this.#polls) return;
    this.#waitedMs = undefined;
    this.#timer = setTimeout(() => document.hidden || void this.poll(), POLL_MS);
    if (status instanceof Error) this.trouble = status.message;
    else [this.answer, this.trouble] = [{ status, minutes, ageMs }, undefined];
    this.#onNews();
  }
}
