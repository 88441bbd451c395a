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

// show sets an element's text, and hides it if there is none.
export function show(target, text) {
  target.hidden = !text;
  if (target.textContent !== (text || "")) target.textContent = text || "";
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

let toastTimer;

export function toast(text, tone = "good") {
  const box = find("#toast");
  show(box, sentence(text));
  box.className = tone;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => show(box, ""), 6000);
}
