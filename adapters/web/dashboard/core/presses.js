// Protection against presses that were not meant: a target that changes under the finger, a double tap, a held key.

import { toast } from "./dialog.js";
import { html, useRef } from "./html.js";
import { t } from "./language.js";

export const DOUBLE_TAP = { within: 3000, pixels: 24 };

/** @typedef {(byKey: boolean) => void} Press */

/**
 * Button does what it stood for when the finger or the key went down, whatever it stands for by the click.
 * @param {{onPress: Press, children?: Markup}} props and the button's attributes
 */
export function Button({ onPress, children, ...attributes }) {
  const aimed = useRef(/** @type {Press | undefined} */ (undefined));
  /** @param {{repeat?: boolean, key?: string}} event */
  function aim({ repeat, key }) {
    if (!repeat) aimed.current = [undefined, "Enter", " "].includes(key) ? onPress : undefined;
  }
  /** @param {MouseEvent} event */
  function press({ isTrusted, detail }) {
    ((isTrusted && aimed.current) || onPress)(isTrusted && !detail);
    aimed.current = undefined;
  }
  return html`<button type="button" onPointerDown=${aim} onKeyDown=${aim} onClick=${press} ...${attributes}>${children}</button>`;
}

/** @type {{pressed: Element | null, label?: string | null, x: number, y: number, at: number} | undefined} */
let lastTap;

/**
 * guardTap drops the second tap of a double tap if the first has put another button under the finger, or changed its label.
 * It also takes the focus from a tapped button, or a scanner's Enter would press it again.
 * @param {MouseEvent} event
 */
function guardTap(event) {
  if (!event.detail || !(event.target instanceof Element)) return;
  const pressed = event.target.closest("button");
  const tap = { pressed, label: pressed?.textContent, x: event.clientX, y: event.clientY, at: event.timeStamp };
  const first = lastTap && tap.at - lastTap.at < DOUBLE_TAP.within && Math.hypot(tap.x - lastTap.x, tap.y - lastTap.y) < DOUBLE_TAP.pixels && lastTap;
  pressed?.blur();
  if (first && pressed && !pressed.closest("[data-harmless]") && (pressed !== first.pressed || tap.label !== first.label)) {
    event.preventDefault();
    event.stopPropagation();
    toast(t("The second tap of a double tap was ignored."), "warn");
  } else {
    lastTap = tap;
  }
}

/** @param {KeyboardEvent} event */
function guardHeldKey(event) {
  if (event.repeat && (event.key === "Enter" || (event.key === " " && event.target instanceof HTMLButtonElement))) event.preventDefault();
}

addEventListener("click", guardTap, { capture: true });
addEventListener("keydown", guardHeldKey, { capture: true });
addEventListener("keypress", guardHeldKey, { capture: true });
