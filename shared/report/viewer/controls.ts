import { messageOf } from "../../base/errors.js";
import { element } from "../page/dom.js";
import { sentence } from "../text.js";

export function byId<Element extends HTMLElement = HTMLElement>(id: string): Element {
  return document.getElementById(id) as Element;
}

export function showProblem(error?: unknown, place = byId("problem")): void {
  place.hidden = error === undefined;
  place.textContent = error === undefined ? "" : sentence(messageOf(error));
}

/** A link to a row of the list. The browser's history then walks back through the rows shown. */
export function rowLink(row: number, text: string): HTMLAnchorElement {
  return Object.assign(element("a", "", text) as HTMLAnchorElement, { href: `#${row}` });
}

/** A link whose address is made when it is used. */
export function downloadLink(text: string, file: string, address: () => string): HTMLElement {
  const link = Object.assign(element("a", "download", text) as HTMLAnchorElement, { download: file, href: address() });
  for (const event of ["click", "contextmenu"])
    link.addEventListener(event, () => link.setAttribute("href", address()));
  return link;
}

export function choice(name: string, options: readonly string[], selected = 0): HTMLSelectElement {
  const select = Object.assign(document.createElement("select"), { name });
  for (const text of options) select.append(new Option(text));
  select.selectedIndex = selected;
  return select;
}

export function labelled(text: string, control: HTMLElement): HTMLElement {
  control.setAttribute("aria-label", text);
  return element("label", "", element("span", "caption", text), control);
}
