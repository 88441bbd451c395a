// Every text enters the page as a text node, so a job's id can never become markup.

export const find = (selector, root = document) => root.querySelector(selector);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(label, onClick, className) {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

/**
 * onPress gives act what a button stood for when the finger or the key went down, whatever it stands for by the click.
 * @template T
 * @param {HTMLElement} target
 * @param {() => T} subject
 * @param {(subject: T, event: MouseEvent) => void} act
 */
export function onPress(target, subject, act) {
  let aimed;
  for (const type of ["pointerdown", "keydown"]) target.addEventListener(type, (event) => event.repeat || (aimed = subject()));
  target.addEventListener("click", (event) => {
    act((event.isTrusted && aimed) || subject(), event);
    aimed = undefined;
  });
}

// show sets an element's text, and hides it if there is none.
export function show(target, text) {
  target.hidden = !text;
  if (target.textContent !== (text || "")) target.textContent = text || "";
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// A product's colour comes from its name alone, so it is the same on every screen and in the SVG of `tandem solve`.
const HUES = [28, 48, 75, 120, 160, 185, 205, 230, 265, 295, 325];
const TONES = ["75%, 68%", "85%, 84%", "35%, 66%"];

/** @param {string} [product] */
export function productColour(product) {
  if (!product) return "#c9ced6";
  const hash = new TextEncoder().encode(product).reduce((sum, byte) => Math.imul(sum ^ byte, 16777619) >>> 0, 2166136261); // FNV-1a
  return `hsl(${HUES[hash % HUES.length]}, ${TONES[hash % TONES.length]})`;
}

/** @param {{product?: string, quantity?: number}} job */
export const lotOf = ({ product, quantity }) => (quantity && product ? `${quantity.toLocaleString("en")} × ${product}` : quantity ? plural(quantity, "piece") : (product ?? ""));

/**
 * showProduct shows a text behind a patch of the product's colour.
 * @param {HTMLElement} target
 * @param {string | undefined} product
 * @param {string} text
 */
export function showProduct(target, product, text) {
  show(target, text);
  target.title = text;
  target.classList.add("product");
  target.style.setProperty("--product", productColour(product));
}

let toastTimer;

export function toast(text, tone = "good") {
  const box = find("#toast");
  show(box, sentence(text));
  box.className = tone;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show(box, ""), 6000);
}

const DOUBLE_TAP = { within: 3000, pixels: 24 };
let lastTap;

/**
 * guardTap drops the second tap of a double tap if the first has put another button under the finger, or changed its label.
 * It also takes the focus from a tapped button, or a scanner's Enter would press it again.
 * @param {MouseEvent} event
 */
function guardTap(event) {
  const pressed = event.target.closest("button");
  if (!event.detail) return;
  const tap = { pressed, label: pressed?.textContent, x: event.clientX, y: event.clientY, at: event.timeStamp };
  const second = lastTap && tap.at - lastTap.at < DOUBLE_TAP.within && Math.hypot(tap.x - lastTap.x, tap.y - lastTap.y) < DOUBLE_TAP.pixels;
  pressed?.blur();
  if (second && pressed && (pressed !== lastTap.pressed || tap.label !== lastTap.label)) {
    event.preventDefault();
    event.stopPropagation();
    toast("The second tap of a double tap was ignored.", "warn");
  } else {
    lastTap = tap;
  }
}

/**
 * guardHeldKey lets a held key press only once.
 * @param {KeyboardEvent} event
 */
function guardHeldKey(event) {
  if (event.repeat && (event.key === "Enter" || (event.key === " " && event.target.matches("button")))) event.preventDefault();
}

addEventListener("click", guardTap, { capture: true });
for (const type of ["keydown", "keypress"]) addEventListener(type, guardHeldKey, { capture: true });
