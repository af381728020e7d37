// The only way that text enters the page: as textContent, with characters that could disguise it made visible.

const DISGUISES = /\r(?!\n)|[\0-\x08\v\f\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

function unmask(character) {
  const code = character.charCodeAt(0);
  if (code < 0x20) return String.fromCharCode(0x2400 + code);
  return `⟨U+${code.toString(16).toUpperCase().padStart(4, "0")}⟩`;
}

export const visible = (text) => text.replace(DISGUISES, unmask);

/** Leaves equal text alone, so that a selection in it survives. */
export function setText(node, text) {
  const shown = visible(text);
  if (node.textContent !== shown) node.textContent = shown;
  return node;
}

/** Shows the node with the text, or hides it if there is none. */
export function setNote(node, text) {
  setText(node, text).hidden = !text;
}

/** `element("p.note.bad", "text")`, or with nodes as its children. */
export function element(name, ...content) {
  const [tag, ...classes] = name.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.classList.add(...classes);
  if (typeof content[0] === "string") return setText(node, content[0]);
  node.append(...content.filter(Boolean));
  return node;
}

export function button(name, label, onclick) {
  return Object.assign(element(name, label), { type: "button", onclick });
}

export function labelled(node, label) {
  node.ariaLabel = node.title = label;
  return node;
}

/** A copy of a template, and its `data-part` elements by name. */
export function instantiate(templateId) {
  const root = document.importNode(document.getElementById(templateId).content.firstElementChild, true);
  const parts = [...root.querySelectorAll("[data-part]")].map((node) => [node.dataset.part, node]);
  return { root, ...Object.fromEntries(parts) };
}

const drawnFrom = new WeakMap();

/**
 * Gives `parent` one child for each item. A child whose key (by default its item) is the same as before
 * stays where it is, with its focus, selection and expanded text.
 */
export function drawEach(parent, items, draw, keyOf = (item) => item) {
  const old = new Map([...parent.children].map((child) => [drawnFrom.get(child), child]));
  const children = items.map((item) => {
    const key = JSON.stringify(keyOf(item));
    const child = old.get(key) ?? draw(item);
    old.delete(key);
    drawnFrom.set(child, key);
    return child;
  });
  const kept = new Set(children);
  for (const child of [...parent.children]) if (!kept.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}
