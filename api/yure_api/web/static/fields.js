// The editor for a JSON Schema. It checks nothing itself: the server does, and says where.
//
// An editor is { element, read(), find?(path), write?(text), wide? }. `read` gives undefined for what is left blank,
// `find` gives the deepest field on a path, and `write` takes a pasted cell.
import { _, h, pgettext } from "./common.js";
import { blankWording, button, checkboxes, isNumeric, isScalar, select, textBox, wording } from "./controls.js";
import { dropZone } from "./files.js";
import { field, firstControl, group } from "./groups.js";
import { picker, withMatches } from "./pickers.js";
import { sheet, sheetOfPairs } from "./sheet.js";

const REFERENCES = ["Records", "Models", "Tables", "Files"];

/** What a schema allows, as a flat list of plain schemas without null. */
export function options(schema, context) {
  if (schema.$ref) {
    const name = schema.$ref.split("/").at(-1);
    return REFERENCES.includes(name) ? [{ reference: name }] : options(context.definitions[name], context);
  }
  const several = schema.anyOf ?? schema.oneOf;
  if (several) return several.flatMap((option) => options(option, context));
  if ("const" in schema) return [{ enum: [schema.const] }];
  return schema.type === "null" ? [] : [schema];
}

/** `asked` may say that it is `required`, that it is to be `open` though optional, and what it `takes`. */
export function editor(schema, value, context, asked = {}) {
  const about = { choices: schema.choices, fallback: schema.default ?? undefined, ...asked };
  const all = options(schema, context);
  const [scalars, rest] = [all.filter(isScalar), all.filter((option) => !isScalar(option))];
  if (!rest.length) return (scalars.every((x) => x.enum || x.type === "boolean") ? select : textBox)(scalars, value, about);
  if (all.length === 1) return structure(rest[0], value, context, about);
  const entries = rest.length === 1 && rest[0].items && options(rest[0].items, context);
  if (entries && entries.every((x) => isScalar(x) && !x.enum)) return textBox(entries, value, about, "maybe");
  if (entries && entries.every((x) => x.enum) && typeof value !== "number") return structure(rest[0], value, context, about);

  const nothing = { element: h("div"), read: () => undefined };
  const words = scalars.flatMap((x) => x.enum ?? []).filter((word) => word !== about.fallback || word === value);
  const typed = scalars.filter((x) => !x.enum && (isNumeric(x) || typeof value === "string"));
  const ways = [
    ...rest.map((option) => (option.properties ? way(option, context) : otherWay(option, context, about))),
    ...words.map((word) => ({ name: wording(word, about), fits: (x) => x === word, make: () => ({ ...nothing, read: () => word }) })),
  ];
  if (words.length > 1) ways.push(...ways.splice(0, rest.length));
  if (typed.length) {
    const numeric = typed.every(isNumeric);
    const fits = (x) => typeof x === (numeric ? "number" : "string");
    ways.unshift({ name: numeric ? _("A number") : _("By name"), fits, make: (x) => textBox(typed, x, about) });
  } else if (!about.required && typeof about.fallback !== "object") {
    const blank = { name: blankWording(about), fits: () => false, make: () => nothing };
    // A field that its answer requires has no blank, and starts at its first way.
    if (!about.needed) ways.unshift(blank);
  }
  return oneOf(ways, value ?? (typeof about.fallback === "object" ? about.fallback : undefined));
}

function otherWay(option, context, about) {
  const stored = { Models: _("A stored model"), Tables: _("A stored table") }[option.reference];
  return {
    name: stored ?? (option.items ? _("Typed or pasted here") : _("Each with a name")),
    fits: (x) => (option.reference ? typeof [x].flat()[0] === "string" : typeof x === "object" && Array.isArray(x) === !!option.items && typeof x[0] !== "string"),
    make: (x) => structure(option, x, context, { ...about, required: true }),
  };
}

/** One member of a union of objects. Choosing it sets its constant field, such as a target's code. */
function way(schema, context) {
  const entries = Object.entries(schema.properties);
  const constants = entries.filter(([, inner]) => "const" in inner);
  const fixed = Object.fromEntries(constants.map(([name, inner]) => [name, inner.const]));
  const properties = Object.fromEntries(entries.filter(([name]) => !(name in fixed)));
  const given = (x) => Object.entries(x).filter(([name, inner]) => inner !== null && !(name in fixed));
  const required = (schema.required ?? []).filter((name) => name in properties && !properties[name].optional);
  return {
    name: (schema.description || schema.title).split("\n")[0].replace(/[.。]$/, ""),
    fits: (x) =>
      x?.constructor === Object &&
      constants.every(([name, inner]) => (x[name] ?? inner.default) === inner.const) &&
      (constants.length > 0 || (given(x).every(([name]) => name in properties) && required.every((name) => name in x))),
    make(x) {
      const fields = group({ ...schema, properties }, Object.fromEntries(given(x ?? {})), context);
      return { ...fields, read: () => ({ ...fixed, ...fields.read() }) };
    },
  };
}

function structure(schema, value, context, about) {
  if (schema.reference === "Files") return dropZone(value, context);
  if (schema.reference) return reference(schema.reference, value, context, about);
  if (schema.prefixItems) return tuple(schema.prefixItems, value, context, about.fallback);
  if (schema.properties) return object(schema, value, context, about);
  if (schema.type === "object") return mapping(schema, value, context, about);
  const entries = options(schema.items ?? {}, context);
  if (entries.every((x) => x.enum)) return checkboxes(entries.flatMap((x) => x.enum), value, about);
  if (entries.every(isScalar)) return textBox(entries, value, about, "list");
  if (entries.every((x) => x.prefixItems)) return sheetOfPairs(value, context, about);
  const cards = (x) => list({ ...schema.items, choices: about.choices }, x ?? (about.required ? [undefined] : []), context);
  if (!entries.every((x) => x.properties && !isChoiceOfOne(x, context))) return cards(value);
  if (entries.length === 1) return sheet(entries[0], value, context, about);
  // Rows that can be given in several ways share a table if they are all given alike.
  const ways = entries.map((entry) => {
    const { name, fits } = way(entry, context);
    return { name, fits: (x) => x.every(fits), make: (x) => sheet(entry, x, context, about) };
  });
  const mixed = value && !ways.some(({ fits }) => fits(value));
  return oneOf(mixed ? [...ways, { name: _("Each in its own way"), fits: () => true, make: cards }] : ways, value);
}

/** An object whose fields are all optional objects, such as an operation. */
const isChoiceOfOne = (schema, context) =>
  !schema.required && Object.values(schema.properties).every((inner) => options(inner, context).every((x) => x.properties));

function object(schema, value, context, about) {
  if (isChoiceOfOne(schema, context)) {
    const ways = Object.entries(schema.properties).map(([name, inner]) => ({
      name: inner.title,
      fits: (x) => x[name] != null,
      make: (x) => group({ properties: { [name]: { ...inner, title: "" } }, required: [name] }, x, context),
    }));
    return oneOf(ways, value);
  }
  if (about.required || about.needed) return group(schema, value, context);
  if (!(about.open || about.fallback) || schema.required) return optional(() => group(schema, value, context), value);
  const fields = group(schema, value, context);
  const blank = (x) => !Object.keys(x).length && (value === undefined || Object.keys(value).length > 0);
  return { ...fields, read: () => (blank(fields.read()) ? undefined : fields.read()) };
}

/** One of several ways to give a value. Each keeps what was typed in it. */
function oneOf(ways, value) {
  const start = Math.max(0, ways.findIndex((way) => value !== undefined && way.fits(value)));
  const made = { [start]: ways[start].make(value) };
  const body = h("div", {}, made[start].element);
  const choice = h("select", { class: "way", "aria-label": _("How it is given") }, ways.map((way) => h("option", {}, way.name)));
  choice.selectedIndex = start;
  const chosen = () => (made[choice.selectedIndex] ??= ways[choice.selectedIndex].make(undefined));
  choice.addEventListener("change", () => body.replaceChildren(chosen().element));
  return { element: h("div", { class: "ways" }, choice, body), wide: made[start].wide || ways.length > 2, read: () => chosen().read(), find: (path) => chosen().find?.(path) };
}

/** A group that is either there, if only with its defaults, or not. */
function optional(make, value) {
  let inner;
  const body = h("div");
  const toggle = h("input", { type: "checkbox", checked: value !== undefined });
  function update() {
    if (toggle.checked && !inner) body.append((inner = make()).element);
    body.hidden = !toggle.checked;
  }
  toggle.addEventListener("input", update);
  update();
  return {
    element: h("div", {}, h("label", { class: "check" }, toggle, _("Set this")), body),
    wide: true,
    read: () => (toggle.checked ? inner.read() : undefined),
    find: (path) => (toggle.checked ? inner.find(path) : undefined),
  };
}

function tuple(schemas, value, context, fallback) {
  const parts = schemas.map((schema, i) => editor({ ...schema, default: fallback?.[i] }, value?.[i], context));
  parts.forEach((part, i) => (part.element.ariaLabel = _("Value {number} of {count}", { number: i + 1, count: parts.length })));
  function read() {
    const values = parts.map((part) => part.read());
    return values.every((x) => x === undefined) ? undefined : values.map((x, i) => x ?? fallback?.[i] ?? null);
  }
  const isRange = schemas.every((schema) => schema.type === "number");
  return { element: h("div", { class: "pair" }, parts[0].element, h("span", { "aria-hidden": "true" }, isRange ? "–" : "×"), parts[1].element), read };
}

/** Rows that can be added and removed. `make` gives a row's fields. */
function rows(values, make) {
  const all = [];
  const body = h("div", { class: "rows" });
  function add(value) {
    const fields = make(value);
    const remove = button(pgettext("form", "Remove"), () => {
      all.splice(all.indexOf(fields), 1);
      row.remove();
      adder.focus();
    });
    const row = h("div", { class: "row" }, h("div", { class: "fields" }, fields.map((x) => x.element)), remove);
    all.push(fields);
    body.append(row);
    return row;
  }
  const adder = button(pgettext("form", "Add"), () => firstControl(add(undefined)).focus());
  values.forEach((value) => add(value));
  return { all, element: h("div", {}, body, adder) };
}

function list(schema, values, context) {
  const { all, element } = rows(values, (value) => [field({}, editor(schema, value, context, { required: true }))]);
  return {
    element,
    wide: true,
    read: () => (all.length ? all.map(([entry]) => entry.read() ?? null) : undefined),
    find: ([index, ...path]) => all[index]?.[0].find(path),
  };
}

function mapping(schema, value, context, about) {
  const inner = [schema.additionalProperties, ...Object.values(schema.patternProperties ?? {})].find((x) => x?.constructor === Object);
  const keys = schema.propertyNames?.enum || schema.propertyNames?.anyOf ? schema.propertyNames : { type: "string" };
  const [keyTitle, valueTitle] = about.parts ?? [pgettext("form", "Name"), pgettext("form", "Value")];
  const { all, element } = rows(value ? Object.entries(value) : about.needed ? [undefined] : [], ([key, x] = []) => [
    field({ title: keyTitle }, editor({ ...keys, choices: about.choices }, key || undefined, context, { required: true }), true),
    field({ title: valueTitle }, editor(inner ?? {}, x, context, { required: true }), true),
  ]);
  const keyOf = ([key]) => key.read() ?? "";
  // JSON would drop one of the two in silence.
  element.faults = () => all.filter((row, i) => keyOf(row) && all.map(keyOf).indexOf(keyOf(row)) < i).map(([key]) => [key, _("This is given twice.")]);
  element.classList.add("checks-itself");
  return {
    element,
    wide: true,
    read: () => (all.length ? Object.fromEntries(all.map((row) => [keyOf(row), row[1].read() ?? null])) : undefined),
    find: ([name, ...path]) => all.find((row) => keyOf(row) === name)?.[name ? 1 : 0].find(path),
  };
}

/** Stored things, chosen one by one. Records may also be all that meet some conditions. */
function reference(sort, value, context, about) {
  const chosen = (x) => picker(sort, x, context, about);
  if (sort !== "Records") return chosen(value);
  const ways = [
    { name: _("Choose records by name"), fits: (x) => x.constructor !== Object, make: chosen },
    { name: _("All records that meet conditions"), fits: (x) => x.constructor === Object, make: (x) => query(x, context) },
  ];
  return { ...oneOf(ways, value), wide: true };
}

function query(value, context) {
  const { from, where, ...properties } = context.definitions.RecordQuery.properties; // those two need other steps
  return withMatches(group({ properties }, value, context, ["find", "station", "event", "tag", "origin", "min_magnitude"]));
}
