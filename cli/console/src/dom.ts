// Builds elements from text alone, so that no name is ever read as markup.

export type Child = Node | string | false | null | undefined | Child[];

function nodes(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? nodes(child) : child || []));
}

/** `h("p.note", { title: "…" }, "text")` is a paragraph of the class `note`. */
export function h(selector: string, attributes: Record<string, string>, ...children: Child[]): HTMLElement {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag!);
  if (classes.length > 0) element.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...nodes(children));
  return element;
}

export function byId<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function empty(title: string, ...explanation: Child[]): HTMLElement {
  return h("div.empty", {}, h("strong", {}, title), h("p", {}, explanation));
}

/** The first `shown` of `items` in a list, and the rest on request. */
export function folded(list: string, items: HTMLElement[], shown: number, summary: (rest: number) => string): Child {
  const rest = items.slice(shown);
  return [h(list, {}, items.slice(0, shown)), rest.length > 0 && h("details", {}, h("summary", {}, summary(rest.length)), h(list, {}, rest))];
}

/** Makes an element hold `children`. What is already right stays, and with it focus, selection and scrolling. */
export function show(id: string, ...children: Child[]): void {
  updateChildren(byId(id), h("div", {}, children));
}

/** Siblings with different `data-key`s are never taken for each other, so a button cannot change its target under the pointer. */
function identity(node: Node): string {
  return node instanceof HTMLElement ? `${node.nodeName} ${node.dataset.key ?? ""}` : node.nodeName;
}

function updateChildren(parent: Element, wanted: Element): void {
  const spare = Map.groupBy(parent.childNodes, identity);
  const next = Array.from(wanted.childNodes, (node) => {
    const existing = spare.get(identity(node))?.shift();
    if (existing) update(existing, node);
    return existing ?? node;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  next.forEach((node, at) => {
    if (parent.childNodes[at] !== node) parent.insertBefore(node, parent.childNodes[at] ?? null);
  });
}

function update(node: Node, wanted: Node): void {
  if (!(node instanceof Element && wanted instanceof Element)) {
    if (node.nodeValue !== wanted.nodeValue) node.nodeValue = wanted.nodeValue;
    return;
  }
  // Whether a <details> is open is the reader's choice.
  for (const name of node.getAttributeNames()) if (name !== "open" && !wanted.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of wanted.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  updateChildren(node, wanted);
}
