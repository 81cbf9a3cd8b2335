// Keeps what is under the pointer where it is, so that a click does what it was aimed at.

/** How long a button that the page itself moved under the pointer takes no click. */
const SETTLING_MS = 1500;

let pointer: [x: number, y: number] | undefined;
let movedIn: { button: Element; at: number } | undefined;

for (const type of ["pointermove", "pointerdown"] as const) {
  document.addEventListener(type, ({ clientX, clientY }) => (pointer = [clientX, clientY]));
}
// A finger leaves after each tap, and may well come back to the same spot.
document.documentElement.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || (pointer = undefined));

function underPointer(selector: string): Element | undefined {
  return (pointer && document.elementFromPoint(...pointer)?.closest(selector)) ?? undefined;
}

/** Whether the pointer or the keyboard is in this element, so that its rows must keep their places. */
export function isInUse(id: string): boolean {
  return underPointer(`#${id}`) !== undefined || document.querySelector(`#${id} :focus-visible`) !== null;
}

/** Runs `render`, and scrolls by as much as that moved the button or the row under the pointer. */
export function steadily(render: () => void): void {
  const [anchor, before] = [underPointer("#details :is(button, tr, li, .card)"), underPointer("main [data-scope]")];
  const top = anchor?.getBoundingClientRect().top;
  render();
  if (anchor?.checkVisibility()) scrollBy(0, anchor.getBoundingClientRect().top - top!);
  const button = underPointer("main [data-scope]");
  if (button && button !== before) movedIn = { button, at: performance.now() };
}

/** A page that is at its top or its end cannot be scrolled to make up for a shift. */
export function hasJustMovedIn(button: Element): boolean {
  return movedIn?.button === button && performance.now() - movedIn.at < SETTLING_MS;
}

/** The order of a list's rows. */
export class Places {
  #keys: string[] = [];

  /** While `isHeld`, each row keeps its place, even one that is no longer wanted, and new ones go last. */
  arrange(wanted: string[], isHeld: boolean): string[] {
    this.#keys = isHeld ? [...new Set([...this.#keys, ...wanted])] : wanted;
    return this.#keys;
  }
}
