// Makes blocks and unblocks, says what came of each, and undoes them.

import { type Block, change, type Changed, NoAnswer, type Order, type Status } from "./api.ts";
import { keyOf } from "./blocks.ts";
import { type Child, h } from "./dom.ts";
import type { Feed } from "./feed.ts";
import { toast } from "./toast.ts";
import { listed, moment, scopeWords, stopWords, visible } from "./words.ts";

/** What came of one order. */
interface Result {
  order: Order;
  words: Child;
  isProblem: boolean;
  /** The block that an undo brings back, or null if there was none. It is absent if nothing is known to have changed. */
  before?: Block | null;
  /** For an order whose reply was lost: the last status from before it was sent. */
  lostAfter?: Status;
}

function blockIn(blocks: Block[], { scope }: Order): Block | undefined {
  return blocks.find((block) => keyOf(block) === keyOf(scope));
}

function answered(order: Order, { now, changed, warning, blocks, replaced, stillStoppedBy }: Omit<Changed, "outcome">): Result {
  const [what, remark] = [scopeWords(order.scope), warning !== null && ` ${visible(warning)}`];
  if (order.action === "block") {
    const until = blockIn(blocks, order)?.until ?? null;
    const cutsShort = replaced !== null && until !== null && (replaced.until ?? Infinity) > until;
    const words = ["Blocked ", what, until !== null && ` until ${moment(until, now)}`, ".", cutsShort && " That replaces a longer block, which Undo brings back.", remark];
    return { order, words, isProblem: cutsShort || warning !== null, before: replaced };
  }
  const holds = stillStoppedBy.length > 0;
  const opening = !changed ? "There was no block on " : holds ? "Removed the block on " : "Unblocked ";
  const words = [opening, what, holds && [", but it is still stopped by ", listed(stillStoppedBy.map(stopWords))], ".", remark];
  return { order, words, isProblem: holds || warning !== null, ...(changed && { before: replaced }) };
}

function lost(order: Order, lostAfter: Status, why: string): Result {
  return { order, words: [`The order to ${order.action} `, scopeWords(order.scope), ` got no reply, and may have taken effect. ${why}`], isProblem: true, lostAfter };
}

/** Looks in the gate's history for an order whose reply was lost. It may yet arrive, so not finding it settles nothing. */
function reconsidered(result: Result, status: Status): Result {
  const { order, lostAfter } = result;
  if (!lostAfter) return result;
  const since = lostAfter.history.at(-1)?.at ?? 0;
  const isMade = status.history.some((entry) => entry.at > since && entry.action === order.action && keyOf(entry) === keyOf(order.scope));
  if (!isMade) return lost(order, lostAfter, "The gate does not show it yet. Try again.");
  const replaced = blockIn(lostAfter.blocks, order) ?? null;
  if (order.action === "unblock") return { order, words: ["Removed the block on ", scopeWords(order.scope), "."], isProblem: false, before: replaced };
  return answered(order, { now: status.now, changed: true, warning: null, blocks: status.blocks, replaced, stillStoppedBy: [] });
}

export class Changes {
  readonly #feed: Feed;
  /** What the toast tells of. */
  #results: Result[] = [];

  constructor(feed: Feed) {
    this.#feed = feed;
  }

  async make(orders: Order[]): Promise<void> {
    this.forget();
    toast("busy", "Asking the gate…");
    const results = [];
    for (const order of orders) results.push(await this.#send(order));
    this.#tell(results);
    await this.#feed.poll();
  }

  /** Puts back what was there, for the time that it had left. */
  undo(): Promise<void> {
    const { now } = this.#feed;
    return this.make(this.#results.flatMap(({ order: { scope }, before }): Order[] => {
      if (before === undefined) return [];
      if (before === null || (before.until !== null && before.until <= now)) return [{ action: "unblock", scope }];
      return [{ action: "block", scope: before, seconds: before.until === null ? undefined : Math.ceil((before.until - now) / 1000) }];
    }));
  }

  statusCame(status: Status): void {
    if (this.#results.some((result) => result.lostAfter)) this.#tell(this.#results.map((result) => reconsidered(result, status)));
  }

  forget(): void {
    this.#results = [];
  }

  async #send(order: Order): Promise<Result> {
    const { status } = this.#feed.answer!;
    const unknown = (): Result => lost(order, status, "This page will say when it knows.");
    try {
      const changed = await change(order);
      return changed.outcome === "unknown" ? unknown() : answered(order, changed);
    } catch (error) {
      if (error instanceof NoAnswer) return unknown();
      return { order, words: [`Could not ${order.action} `, scopeWords(order.scope), ". ", visible((error as Error).message)], isProblem: true };
    }
  }

  #tell(results: Result[]): void {
    this.#results = results;
    const undo = results.some(({ before }) => before !== undefined) && h("button", { type: "button", "data-action": "undo" }, "Undo");
    toast(results.some(({ isProblem }) => isProblem) ? "problem" : "done", results.map(({ words }) => [words, " "]), undo);
  }
}
