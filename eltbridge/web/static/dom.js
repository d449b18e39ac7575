// Builds elements. Text only ever becomes text nodes, so nothing that a user typed can become markup.

export const $ = (selector, root = document) => root.querySelector(selector);

export function h(spec, ...children) {
  const [tag, ...classes] = spec.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

export function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export const valuesOf = (form) => Object.fromEntries(new FormData(form));

// What was typed or dropped outlives a reload, and so a change of language.
export const kept = JSON.parse(sessionStorage[location.search] ?? "{}");
addEventListener("pagehide", () => (sessionStorage[location.search] = JSON.stringify(kept)));

export function restore(form, values = {}) {
  for (const [name, value] of Object.entries(values))
    form.elements[name][form.elements[name].type === "checkbox" ? "checked" : "value"] = value;
}
