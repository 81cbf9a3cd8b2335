// What the reader has chosen. It is kept in the page's address, so that a reload or a link keeps it.

const CHOICES = ["minutes", "split", "lasts", "find"] as const;
type Choice = (typeof CHOICES)[number];

/** A group of radio buttons, or one field. */
function fields(choice: Choice): HTMLInputElement[] {
  return [...document.querySelectorAll<HTMLInputElement>(`[name=${choice}]`)];
}

function saved(): URLSearchParams {
  return new URLSearchParams(location.search);
}

function chosenField(choice: Choice): HTMLInputElement {
  return fields(choice).find((field) => field.type !== "radio" || field.checked)!;
}

export function chosen(choice: Choice): string {
  return chosenField(choice).value;
}

/** The period as its button names it, such as "7 days". */
export function periodName(): string {
  return chosenField("minutes").parentElement!.textContent;
}

export function wasChosen(choice: Choice): boolean {
  return saved().has(choice);
}

/** A value that is not on offer changes nothing. */
export function choose(choice: Choice, value: string): void {
  for (const field of fields(choice)) {
    if (field.type === "radio") field.checked ||= field.value === value;
    else if (!(field instanceof HTMLSelectElement) || [...field.options].some((option) => option.value === value)) field.value = value;
  }
}

function save(choice: Choice): void {
  const all = saved();
  if (chosen(choice) === "") all.delete(choice);
  else all.set(choice, chosen(choice));
  history.replaceState(null, "", `?${all}`);
}

/** Takes the choices from the address, and calls `onChange` whenever one changes. */
export function followChoices(onChange: (choice: Choice) => void): void {
  for (const choice of CHOICES) choose(choice, saved().get(choice) ?? chosen(choice));
  document.addEventListener("input", ({ target }) => {
    const choice = CHOICES.find((name) => name === (target as HTMLInputElement).name);
    if (!choice) return;
    save(choice);
    onChange(choice);
  });
}
