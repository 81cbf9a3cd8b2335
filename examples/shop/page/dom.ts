// Small helpers for the page.

export const find = <Found extends Element = HTMLElement>(selector: string, within: ParentNode = document): Found => within.querySelector<Found>(selector)!;

export const fromTemplate = (id: string): HTMLElement => find<HTMLTemplateElement>(`template#${id}`).content.firstElementChild!.cloneNode(true) as HTMLElement;

export const dollars = (amount: number): string => amount.toLocaleString("en-US", { style: "currency", currency: "USD" });

/** Shows an outcome in one of the page's notes, in place of the last. */
export function tell(note: string, outcome: string | Error): void {
  find(note).textContent = outcome instanceof Error ? outcome.message : outcome;
  find(note).classList.toggle("failed", outcome instanceof Error);
}
