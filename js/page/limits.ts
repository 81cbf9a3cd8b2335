// How often the script asks the gate, and how much. In a module with no imports, the bundler inlines them.

export const POLL_MS = 25_000;
export const TIMEOUT_MS = 9000;
/** An answer outlasts one failed poll, and not two. */
export const STALE_MS = 45_000;
export const FIRST_GAP_MS = 250;
/** How long after a click a sign-in is likely to have finished. */
export const SIGN_IN_MS = 3000;
/** The most that the gate takes. */
export const NAMES_PER_QUESTION = 256;
