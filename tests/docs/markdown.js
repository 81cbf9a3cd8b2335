// As much of Markdown as the manual uses.

import assert from "node:assert/strict";
import { globSync, readFileSync } from "node:fs";

const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

export const PAGES = ["README.md", ...globSync("docs/**/*.md")];
export const read = (file) => readFileSync(file, "utf8");

/** Each fenced block, with the prose between it and the one before. */
export function blocks(page) {
  let end = 0;
  return [...page.matchAll(FENCE)].map(({ 0: whole, 1: language, 2: code, index }) => {
    const prose = page.slice(end, index).replaceAll("\n", " ");
    end = index + whole.length;
    return { language, code, prose };
  });
}

/** That a command showed what a page's block does, where "..." stands for any text. */
export function assertShows(shown, expected, command) {
  const tidy = (text) => text.replaceAll("\r", "").replace(/ +/g, " ").trim();
  const pieces = tidy(expected).split("...").map((piece) => piece.trim().replace(/[^\w\s]/g, "\\$&"));
  assert.match(tidy(shown), new RegExp(pieces.join("[^]*")), `${command}\nshowed:\n${shown}`);
}

export function links(page) {
  const prose = page.replace(FENCE, "").replace(/`[^`\n]*`/g, "code");
  return [...prose.matchAll(/\]\(([^)\s]+)\)/g)].map(([, target]) => target);
}

/** The anchors that GitHub makes of a page's headings. */
export function anchors(page) {
  const headings = [...page.replace(FENCE, "").matchAll(/^#+ (.+)/gm)];
  return headings.map(([, text]) => text.toLowerCase().replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-"));
}
