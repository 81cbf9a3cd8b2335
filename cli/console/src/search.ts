// Finds refusals by request id, agent or tool, in all that the gate keeps.

import { findRefusals, type Found, type Status } from "./api.ts";
import { chosen } from "./choices.ts";
import { folded, h, show } from "./dom.ts";
import { explained } from "./refusals.ts";
import { counted, moment, visible, withCode } from "./words.ts";

const TYPING_MS = 300;
/** How often a search that has results is repeated, at most. */
const REPEAT_MS = 30_000;
const SHOWN = 3;

export class Search {
  #result: Found | Error | "waiting" | undefined;
  #turn = 0;
  #timer: number | undefined;
  /** The newest refusal, and the time of the newest block or unblock, when the search was last repeated. */
  #searchedAfter: { refusal: string | undefined; change: number | undefined } | undefined;
  readonly #onResult: () => void;

  constructor(onResult: () => void) {
    this.#onResult = onResult;
  }

  /** Results for the old text go at once. */
  textChanged(): void {
    clearTimeout(this.#timer);
    this.#turn++;
    this.#result = chosen("find").trim() === "" ? undefined : "waiting";
    this.#timer = setTimeout(() => void this.run(), TYPING_MS);
    this.#onResult();
  }

  /** A refusal reaches the ledger some seconds after its caller has the id. A search is costly, so it is repeated only when there is news. */
  statusCame({ traffic, history, now }: Status): void {
    const [result, before] = [this.#result, this.#searchedAfter];
    if (result === undefined || result === "waiting") return;
    const news = { refusal: JSON.stringify(traffic?.refusals.at(-1)), change: history.at(-1)?.at };
    const isDue = result instanceof Error || news.change !== before?.change
      || (news.refusal !== before?.refusal && (result.refusals.length === 0 || now - result.now > REPEAT_MS));
    if (!isDue) return;
    this.#searchedAfter = news;
    void this.run();
  }

  async run(): Promise<void> {
    clearTimeout(this.#timer);
    const [turn, text] = [++this.#turn, chosen("find").trim()];
    if (text === "") return;
    const result = await findRefusals(text).catch((error: Error) => error);
    if (turn !== this.#turn) return;
    this.#result = result;
    this.#onResult();
  }

  render(now: number): void {
    const result = this.#result;
    if (result === undefined || result === "waiting" || result instanceof Error) {
      show("found-note", result instanceof Error ? h("p.refused", {}, "The search failed. ", visible(result.message)) : result && h("p.note", {}, "Searching…"));
      return show("found");
    }
    const { refusals, note } = result;
    const asOf = `As of ${moment(result.now, now)}`;
    show("found-note", refusals.length > 0 ? h("p.note", {}, `${asOf}: ${counted(refusals.length, "refusal")} among those that the gate keeps.`) : h("p", {}, withCode(note ?? ""), " ", h("span.note", {}, `${asOf}.`)));
    show("found", refusals.length > 0 && folded("ul.entries", refusals.map((refusal) => explained(refusal, now)), SHOWN, (rest) => counted(rest, "older refusal")));
  }
}
