// Editors of single values and of lists of them. fields.js says what an editor is.
import { _, h, pgettext } from "./common.js";

export const isScalar = (schema) => !schema.reference && schema.type !== "object" && schema.type !== "array";
export const isNumeric = (schema) => schema.type === "number" || schema.type === "integer";
export const button = (text, onclick, label) => h("button", { type: "button", class: "small", onclick, "aria-label": label }, text);

/** A name as it is compared: whatever its letter case, width and spacing. */
export const fold = (text) => String(text).normalize("NFKC").toLowerCase().replace(/[\s_]+/g, "");

/** What a choice is called. `about` is its field: { choices, fallback, required }. */
export function wording(value, about) {
  if (typeof value === "boolean") return value ? pgettext("form", "Yes") : pgettext("form", "No");
  return about.choices?.[value] ?? String(value);
}

/** The words for leaving a choice blank. */
export function blankWording(about) {
  const named = about.fallback !== undefined && typeof about.fallback !== "object";
  if (named) return _("{value} (default)", { value: wording(about.fallback, about) });
  return about.required ? _("Choose…") : pgettext("form", "Not set");
}

export function select(schemas, value, about) {
  // A choice with an empty name is one that the form makes by other means.
  const offered = (x) => x === value || (wording(x, about) && x !== about.fallback);
  const values = schemas.flatMap((schema) => schema.enum ?? [true, false]).filter(offered);
  const element = h("select", {}, [blankWording(about), ...values.map((x) => wording(x, about))].map((text) => h("option", {}, text)));

  function choose(wanted) {
    if (wanted !== undefined && !values.includes(wanted)) {
      values.push(wanted); // spelt otherwise, as a boring log does: the server knows it, or says so
      element.append(h("option", {}, wording(wanted, about)));
    }
    element.selectedIndex = values.indexOf(wanted) + 1;
  }

  function write(text) {
    const names = (x) => [x, wording(x, about), wording(x, about).split(/[:：(（]/)[0]].map((name) => fold(name).replace(/種(地盤)?$/, ""));
    choose(text ? (values.find((x) => names(x).includes(fold(text).replace(/種(地盤)?$/, ""))) ?? text) : undefined);
  }
  choose(value);
  return { element, write, read: () => values[element.selectedIndex - 1] };
}

/** `several` is "list", "maybe" for one value or a list, or absent. */
export function textBox(schemas, value, about, several) {
  const written = (x) => (Array.isArray(x) ? x.join(", ") : x === undefined || x?.constructor === Object ? "" : String(x));
  const placeholder = written(about.fallback) || (several ? _("commas between several") : "");
  const element = h("input", { value: written(value), placeholder, autocomplete: "off", "aria-required": about.required && "true" });
  const numeric = schemas.some((schema) => isNumeric(schema) || !(schema.type || schema.enum));

  // What is not plainly a number goes as text, so that "12 km" is refused and never misread.
  function parse(text) {
    const plain = text.normalize("NFKC").replace("−", "-");
    return numeric && /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && exact(Number(plain)) ? Number(plain) : text;
  }
  // A long whole number would be rounded. One with an exponent, such as a seismic moment, is meant as a float.
  const exact = (number) => Math.abs(number) <= Number.MAX_SAFE_INTEGER || (Number.isFinite(number) && schemas.some((x) => x.type === "number"));

  function read() {
    const text = element.value.trim();
    if (!text) return undefined;
    if (text === written(value)) return value;
    if (!several) return parse(text);
    // Numbers pasted from a spreadsheet have only white space between them; a comma in brackets is a formula's.
    const between = schemas.every(isNumeric) ? /[\s,;，、]+/ : /[,;，、](?![^(]*\))/;
    const values = text.split(between).map((part) => part.trim()).filter(Boolean).map(parse);
    return several === "maybe" && values.length === 1 ? values[0] : values;
  }
  return { element, read, write: (text) => (element.value = text), takesColumn: several && schemas.every(isNumeric) };
}

export function checkboxes(values, value, about) {
  const start = value ?? about.fallback ?? [];
  const offered = [...new Set([...start, ...values])];
  const boxes = offered.map((x) => h("input", { type: "checkbox", checked: start.includes(x) }));
  function read() {
    const chosen = offered.filter((x, i) => boxes[i].checked);
    return String(chosen) === String(about.fallback ?? []) ? undefined : chosen;
  }
  return { element: h("div", { class: "checks" }, boxes.map((box, i) => h("label", { class: "check" }, box, wording(offered[i], about)))), read };
}
