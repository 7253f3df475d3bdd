// Controls that both tabs use.

import { element } from "../dom.js";
import { DEPTHS } from "./places.js";
import { depthRange, words } from "./words.js";

export function button(className, label, onClick) {
  const node = element("button", `sv-button ${className}`, label);
  node.type = "button";
  if (onClick) node.addEventListener("click", onClick);
  return node;
}

export function say(node, message) {
  if (node.textContent !== (message || "")) node.textContent = message || "";
  node.hidden = !message;
}

export function alertLine(className) {
  const node = element("p", className);
  node.setAttribute("role", "alert");
  node.hidden = true;
  return node;
}

// Replaces only the children that differ, so that focus, a press and the scroll survive a poll.
export function reconcile(parent, children) {
  const old = [...parent.children];
  children.forEach((child, index) => {
    if (!old[index]) parent.append(child);
    else if (!old[index].isEqualNode(child)) old[index].replaceWith(child);
  });
  for (const extra of old.slice(children.length)) extra.remove();
}

// Returns a function that runs one change at a time and tells `errorLine` why it failed.
export function changer(card, errorLine) {
  return async (work) => {
    if (card.getAttribute("aria-busy")) return;
    card.setAttribute("aria-busy", "true");
    say(errorLine, null);
    try {
      await work();
    } catch (error) {
      say(errorLine, error.message);
      errorLine.scrollIntoView({ block: "nearest" });
    } finally {
      card.removeAttribute("aria-busy");
    }
  };
}

export function depthChooser(choose) {
  const buttons = DEPTHS.map((depths) => button("", depthRange(depths), () => choose(depths)));
  const node = element("div", "sv-depths", element("b", "", "AVS"), ...buttons);
  node.setAttribute("role", "group");
  node.setAttribute("aria-label", words.depths);
  const update = (depths) =>
    buttons.forEach((each, index) => each.setAttribute("aria-pressed", DEPTHS[index] === depths));
  return { node, update };
}
