// The form for what an aircraft's papers need.
import { guarded, post } from "./api.js";
import { $, fill, h, kept, restore, valuesOf } from "./dom.js";

const form = $("#facts-form");

export function editFacts(file, saved) {
  form.reset();
  const values = kept.facts?.mark === file.mark ? kept.facts.values : file.form;
  restore(form, Object.fromEntries(Object.entries(values).filter(([name]) => form.elements[name])));
  for (const part of form.querySelectorAll("[data-part]"))
    part.open = part.dataset.part.endsWith(".0") || [...part.querySelectorAll("[name]")].some((each) => each.value);
  form.querySelectorAll("[data-part^=elt]").forEach((part, n) => (part.hidden = n >= Math.max(3, file.elts.length)));
  fill($("h2", form), h("code", file.mark));
  form.oninput = () => (kept.facts = { mark: file.mark, values: valuesOf(form) });
  form.onsubmit = guarded(async (event) => {
    event.preventDefault();
    await post("aircraft/facts", { mark: file.mark, ...valuesOf(form) });
    delete kept.facts;
    scrollTo(0, 0);
    await saved();
  });
  $("#facts-back").onclick = () => {
    delete kept.facts;
    return file.elts.length ? saved() : (location.hash = "#aircraft");
  };
  form.hidden = false;
}
