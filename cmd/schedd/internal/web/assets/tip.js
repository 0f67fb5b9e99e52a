// Shows a bar's details at once, where the browser would wait a second, and
// marks the same order's other bars.

import { element, within } from "./dom.js";

const mostCharacters = 700;
const offset = 14;

/** @param {string | undefined} order */
export function markOrder(order) {
  for (const bar of document.querySelectorAll("#chart .marked")) bar.classList.remove("marked");
  if (!order) return;
  for (const bar of document.querySelectorAll(`#chart [data-order="${CSS.escape(order)}"]`)) bar.classList.add("marked");
}

/**
 * Takes the details out of a group's title, lest the browser show them too.
 * @param {HTMLElement | SVGElement} group
 * @returns {string}
 */
function detailsOf(group) {
  const title = group.querySelector(":scope > title");
  if (title) {
    group.setAttribute("aria-label", title.textContent ?? "");
    title.remove();
  }
  const details = group.getAttribute("aria-label") ?? "";
  return details.length > mostCharacters ? `${details.slice(0, mostCharacters)}…` : details;
}

/** @param {MouseEvent} event */
function showTip(event) {
  const tip = element("tip");
  const group = event.buttons === 0 ? within(event, "#chart g") : null;
  tip.textContent = group ? detailsOf(group) : "";
  tip.hidden = tip.textContent === "";
  if (group?.dataset.order) markOrder(group.dataset.order);
  if (tip.hidden) return;
  // Measured at the left edge, where the window does not squeeze it.
  tip.style.left = "0";
  const { clientWidth, clientHeight } = document.documentElement;
  const below = event.clientY + offset + tip.offsetHeight < clientHeight;
  tip.style.top = `${Math.max(0, below ? event.clientY + offset : event.clientY - offset - tip.offsetHeight)}px`;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + offset, clientWidth - tip.offsetWidth - offset))}px`;
}

document.addEventListener("mousemove", showTip);
document.addEventListener("mouseout", (event) => {
  if (within(event, "#chart [data-order]")) markOrder(undefined);
  if (!event.relatedTarget) element("tip").hidden = true;
});
