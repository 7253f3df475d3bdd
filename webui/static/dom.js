// Small DOM helpers. Strings only ever become text nodes, so users' text stays text.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.filter((child) => child || child === 0);

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...present(children));
  return node;
}

export function withId(id, node) {
  node.id = id;
  return node;
}

// Leaves unchanged content alone, so that a selection or an open list survives an update.
export function fill(id, ...children) {
  const node = byId(id);
  const fresh = node.cloneNode(false);
  fresh.append(...present(children));
  if (!node.isEqualNode(fresh)) node.replaceChildren(...fresh.childNodes);
}

export function show(id, visible) {
  byId(id).hidden = !visible;
}

export function translate(text) {
  for (const node of document.querySelectorAll("[data-text]")) {
    node.textContent = text[node.dataset.text];
  }
  for (const node of document.querySelectorAll("[data-label]")) {
    node.setAttribute("aria-label", text[node.dataset.label]);
  }
}
