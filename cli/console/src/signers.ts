// The signers whom the directory does not list.

import type { Signer, Traffic } from "./api.ts";
import { type Child, empty, folded, h } from "./dom.ts";
import { ago, counted, name, visible } from "./words.ts";

const SIGNERS_SHOWN = 3;

function signerEntry(signer: Signer, now: number): HTMLElement {
  const label = signer.entry.signatureAgent ?? signer.keyid ?? "";
  const spaced = (value: unknown): string => JSON.stringify(value, null, 1).replaceAll(/\n */g, " ");
  const members = Object.entries(signer.entry).map(([key, value]) => `"${key}": ${visible(spaced(value))}`);
  const entry = `{ ${members.join(",\n  ")} },`;
  return h("li", { "data-key": JSON.stringify([signer.url, signer.keyid, signer.verified]) },
    h("div.reason-head", {}, h("h3", {}, name(label)), signer.verified ? h("span.tag.allowed", {}, "Verified") : h("span.tag.observed", {}, "Unverified")),
    h("span.note", {}, counted(signer.requests, "request"), signer.requests > 1 ? ", the latest " : ", ", ago(signer.at, now)),
    h("p", {}, signer.advice),
    h("div.snippet", {},
      h("code", {}, entry),
      h("button", { type: "button", "data-action": "copy", "data-text": entry, "aria-label": `Copy the entry for ${visible(label)}` }, "Copy")));
}

export function signerList({ signers }: Traffic, now: number): Child {
  if (signers.length === 0) return empty("No strangers have knocked", "A signer whom the directory does not list appears here, with the entry that lets it in.");
  const entries = signers.toSorted((a, b) => Number(b.verified) - Number(a.verified) || b.requests - a.requests).map((signer) => signerEntry(signer, now));
  return folded("ul.entries", entries, SIGNERS_SHOWN, (rest) => counted(rest, "more signer"));
}
