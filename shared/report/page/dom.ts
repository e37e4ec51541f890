import { bytesOfBase64 } from "../../base/base64.js";
import type { Packed } from "../charts.js";

/** Strings among the children become text, never markup. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

export function button(text: string, label: string, onClick: () => void): HTMLElement {
  const node = element("button", "", text);
  node.setAttribute("aria-label", label);
  node.addEventListener("click", onClick);
  return node;
}

/** A colour of the current theme, by its name in styles.css. */
export function colour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

export function unpack(packed: Packed): number[] {
  return Array.from(new Float64Array(bytesOfBase64(packed).buffer));
}

/** A column of `length` cells for uPlot, with the packed values from `offset` and null elsewhere. */
export function column(packed: Packed, length: number, offset = 0): (number | null)[] {
  const values = unpack(packed);
  return Array.from({ length }, (_, index) =>
    Number.isFinite(values[index - offset]) ? values[index - offset] : null,
  );
}
