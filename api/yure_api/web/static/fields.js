// A form from a JSON Schema. It checks nothing itself: the server does, and says where.
//
// An editor is { element, read(), find?(path), wide? }. `read` gives undefined for what is left blank,
// and `find` gives the deepest field on a path.
import { counted, h, say } from "./common.js";
import { checkboxes, isScalar, select, textBox } from "./controls.js";
import { dropZone } from "./files.js";
import { picker, withMatches } from "./pickers.js";

const REFERENCES = ["Records", "Models", "Tables", "Files"];
const FEW = 7; // a group of more fields folds away those that are seldom needed
let fieldCount = 0;

/** What a schema allows, as a flat list of plain schemas without null. */
function options(schema, context) {
  if (schema.$ref) {
    const name = schema.$ref.split("/").at(-1);
    return REFERENCES.includes(name) ? [{ reference: name }] : options(context.definitions[name], context);
  }
  const several = schema.anyOf ?? schema.oneOf;
  if (several) return several.flatMap((option) => options(option, context));
  if ("const" in schema) return [{ enum: [schema.const] }];
  return schema.type === "null" ? [] : [schema];
}

function editor(schema, value, context, required) {
  const all = options(schema, context);
  const scalars = all.filter(isScalar);
  const rest = all.filter((option) => !isScalar(option));
  const fallback = schema.default ?? undefined;
  const single = (value) => (scalars.every((x) => x.enum || x.type === "boolean") ? select : textBox)(scalars, value, fallback, required);
  if (!rest.length) return single(value);
  if (all.length === 1) return structure(rest[0], value, context, required, fallback);
  const entries = rest.length === 1 && rest[0].items && options(rest[0].items, context);
  if (entries && entries.every((x) => isScalar(x) && !x.enum)) return textBox(entries, value, fallback, required, "maybe");
  if (rest.length > 1 && !scalars.length && rest.every((x) => x.properties)) {
    const make = () => oneOf(rest.map((option) => way(option, context)), value ?? fallback);
    return required || fallback ? make() : optional(make, value);
  }
  const ways = rest.map((option) => option.properties && rest.length > 1 && rest.every((x) => !x.reference) ? way(option, context) : ({
    name: option.reference ? `Stored ${option.reference.toLowerCase()}` : option.properties ? "Your own values" : option.items ? "A list" : "By name",
    fits: (x) => (option.reference ? typeof x !== "number" : typeof x === "object" && Array.isArray(x) === !!option.items),
    make: (x) => structure(option, x, context, true),
  }));
  if (scalars.length) {
    const numeric = scalars.every((x) => x.type === "number" || x.type === "integer");
    const fits = (x) => (numeric ? typeof x === "number" : typeof x !== "object");
    ways.unshift({ name: numeric ? "A number" : "A named one", fits, make: single });
  }
  return oneOf(ways, value);
}

/** One member of a union of objects. Choosing it sets its constant field, such as a target's code. */
function way(schema, context) {
  const entries = Object.entries(schema.properties);
  const constants = entries.filter(([, inner]) => "const" in inner);
  const fixed = Object.fromEntries(constants.map(([name, inner]) => [name, inner.const]));
  const properties = Object.fromEntries(entries.filter(([name]) => !(name in fixed)));
  const given = (x) => Object.entries(x).filter(([name, inner]) => inner !== null && !(name in fixed));
  return {
    name: (schema.description ?? schema.title).split("\n")[0].replace(/\.$/, ""),
    fits: (x) =>
      typeof x === "object" &&
      constants.every(([name, inner]) => (x[name] ?? inner.default) === inner.const) &&
      (constants.length > 0 || given(x).every(([name]) => name in properties)),
    make(x) {
      const fields = group({ ...schema, properties }, Object.fromEntries(given(x ?? {})), { ...context, inRow: false });
      return { ...fields, read: () => ({ ...fixed, ...fields.read() }) };
    },
  };
}

function structure(schema, value, context, required, fallback) {
  if (schema.reference === "Files") return dropZone(value, context);
  if (schema.reference) return reference(schema.reference, value, context, fallback);
  if (schema.prefixItems) return tuple(schema.prefixItems, value, context, fallback);
  if (schema.properties) return required ? record(schema, value, context) : optional(() => record(schema, value, context), value);
  if (schema.type === "object") return mapping(schema, value, context);
  const entries = options(schema.items ?? {}, context);
  if (entries.every((x) => x.enum)) return checkboxes(entries.flatMap((x) => x.enum), value, fallback);
  if (entries.every(isScalar)) return textBox(entries, value, fallback, required, "list");
  return list(schema.items, value ?? (required ? [undefined] : []), context);
}

/** An object. One whose fields are all optional objects, such as an operation, is a choice of one. */
function record(schema, value, context) {
  const entries = Object.entries(schema.properties);
  if (schema.required || !entries.every(([, inner]) => options(inner, context).every((x) => x.properties))) {
    return group(schema, value, context);
  }
  const ways = entries.map(([name, inner]) => ({
    name: inner.title,
    fits: (x) => x[name] != null,
    make: (x) => group({ properties: { [name]: { ...inner, title: "" } }, required: [name] }, x, { ...context, inRow: false }),
  }));
  return oneOf(ways, value);
}

export function group(schema, value, context, shown = []) {
  const names = Object.keys(schema.properties);
  const required = schema.required ?? [];
  const fields = new Map(
    names.map((name) => {
      const [inner, needed] = [schema.properties[name], required.includes(name)];
      return [name, field(inner.title, inner.description, needed, editor(inner, value?.[name] ?? undefined, context, needed))];
    }),
  );
  let first = names.filter((name) => required.includes(name) || shown.includes(name) || value?.[name] != null);
  if (context.inRow && names.length > 4) first = names.filter((name, i) => i < 3 || first.includes(name));
  else if (names.length <= FEW || names.length - first.length < 3) first = names;
  else if (!first.length) first = names.slice(0, 4);
  const grid = (some) => h("div", { class: "fields" }, some.map((name) => fields.get(name).element));
  const later = names.filter((name) => !first.includes(name));
  const more = later.length > 0 && h("details", { class: "more" }, h("summary", {}, counted(later.length, "more option")), grid(later));
  // What the form has no field for goes back as it came, for the server to accept or refuse.
  const unknown = Object.entries(value ?? {}).filter(([name]) => !fields.has(name));
  return {
    element: h("div", {}, grid(first), more),
    wide: true,
    read: () => Object.fromEntries([...unknown, ...names.map((name) => [name, fields.get(name).read()])].filter(([, x]) => x !== undefined)),
    find: ([name, ...path]) => fields.get(name)?.find(path),
  };
}

/** An editor with its label, its help, and a place for what is wrong with it. */
function field(title, help, required, inner) {
  const id = `field-${++fieldCount}`;
  const plain = inner.element.matches("input, select");
  const fault = h("p", { class: "fault", id: `${id}-fault`, hidden: true });
  const words = (help ?? "").split("`").map((part, i) => (i % 2 ? h("code", {}, part) : part));
  const hint = h("p", { class: "hint", id: `${id}-hint` }, words);
  const label = h(plain ? "label" : "legend", { for: plain && id }, title, title && required && h("small", {}, " required"));
  const parts = inner.wide ? [label, hint, fault, inner.element] : [label, inner.element, fault, hint];
  const element = h(plain ? "div" : "fieldset", { class: inner.wide ? "field wide" : "field" }, parts);
  (plain ? inner.element : element).setAttribute("aria-describedby", `${id}-fault ${id}-hint`);
  if (plain) inner.element.id = id;
  const self = {
    element,
    read: inner.read,
    find: (path) => (path.length && inner.find?.(path)) || self,
    complain(text) {
      say(fault, `${fault.textContent} ${text}`.trim());
      for (let fold = element; (fold = fold.parentElement.closest("details")); ) fold.open = true;
      const control = firstControl(element);
      if (!inner.wide) control.ariaInvalid = "true";
      return control;
    },
  };
  return self;
}

const firstControl = (element) => element.querySelector("input:not([hidden]), select, button");
const button = (text, onclick) => h("button", { type: "button", class: "small", onclick }, text);

/** One of several ways to give a value. Each keeps what was typed in it. */
function oneOf(ways, value) {
  const start = Math.max(0, ways.findIndex((way) => value !== undefined && way.fits(value)));
  const made = { [start]: ways[start].make(value) };
  const body = h("div", {}, made[start].element);
  const choice = h("select", { class: "way", "aria-label": "How it is given" }, ways.map((way) => h("option", {}, way.name)));
  choice.selectedIndex = start;
  const chosen = () => (made[choice.selectedIndex] ??= ways[choice.selectedIndex].make(undefined));
  choice.addEventListener("change", () => body.replaceChildren(chosen().element));
  return { element: h("div", { class: "ways" }, choice, body), wide: ways.length > 2 || made[start].wide, read: () => chosen().read(), find: (path) => chosen().find?.(path) };
}

/** A group that is either there, if only with its defaults, or not. */
function optional(make, value) {
  let inner;
  const body = h("div", { class: "nested" });
  const toggle = h("input", { type: "checkbox", checked: value !== undefined });
  function update() {
    if (toggle.checked && !inner) body.append((inner = make()).element);
    body.hidden = !toggle.checked;
  }
  toggle.addEventListener("change", update);
  update();
  return {
    element: h("div", {}, h("label", { class: "check" }, toggle, "Set this"), body),
    wide: true,
    read: () => (toggle.checked ? inner.read() : undefined),
    find: (path) => (toggle.checked ? inner.find(path) : undefined),
  };
}

function tuple(schemas, value, context, fallback) {
  const parts = schemas.map((schema, i) => editor({ ...schema, default: fallback?.[i] }, value?.[i], context, false));
  parts.forEach((part, i) => (part.element.ariaLabel = `Value ${i + 1} of ${parts.length}`));
  function read() {
    const values = parts.map((part) => part.read());
    return values.every((x) => x === undefined) ? undefined : values.map((x, i) => x ?? fallback?.[i] ?? null);
  }
  return { element: h("div", { class: "pair" }, parts.map((part) => part.element)), read };
}

/** Rows that can be added and removed. `make` gives a row's fields. */
function rows(values, make) {
  const all = [];
  const body = h("div", { class: "rows" });
  function add(value) {
    const fields = make(value);
    const remove = button("Remove", () => {
      all.splice(all.indexOf(fields), 1);
      row.remove();
      adder.focus();
    });
    const row = h("div", { class: "row" }, h("div", { class: "fields" }, fields.map((x) => x.element)), remove);
    all.push(fields);
    body.append(row);
    return row;
  }
  const adder = button("Add", () => firstControl(add(undefined)).focus());
  values.forEach((value) => add(value));
  return { all, element: h("div", {}, body, adder) };
}

function list(schema, values, context) {
  const { all, element } = rows(values, (value) => [field("", "", false, editor(schema, value, { ...context, inRow: true }, true))]);
  return {
    element,
    wide: true,
    read: () => (all.length ? all.map(([entry]) => entry.read() ?? null) : undefined),
    find: ([index, ...path]) => all[index]?.[0].find(path),
  };
}

function mapping(schema, value, context) {
  const inner = [schema.additionalProperties, ...Object.values(schema.patternProperties ?? {})].find((x) => x?.constructor === Object);
  const keys = schema.propertyNames?.enum || schema.propertyNames?.anyOf ? schema.propertyNames : { type: "string" };
  const { all, element } = rows(Object.entries(value ?? {}), ([key, x] = []) => [
    field("Name", "", false, editor(keys, key, context, true)),
    field("Value", "", false, editor(inner ?? {}, x, context, true)),
  ]);
  function read() {
    const pairs = all.map(([key, x]) => [key.read() ?? "", x.read() ?? null]).filter(([key, x]) => key || x !== null);
    const twice = pairs.find(([key], i) => pairs.findIndex(([other]) => other === key) < i);
    if (twice) throw new Error(`“${twice[0]}” is given twice. Remove one.`); // JSON would drop one silently
    return pairs.length ? Object.fromEntries(pairs) : undefined;
  }
  return { element, wide: true, read, find: ([name, ...path]) => all.find(([key]) => (key.read() ?? "") === name)?.[1].find(path) };
}

/** Stored things, chosen one by one. Records may also be all that meet some conditions. */
function reference(sort, value, context, fallback) {
  const chosen = (x) => picker(sort, x, context, fallback);
  if (sort !== "Records") return chosen(value);
  const ways = [
    { name: "Choose records by name", fits: (x) => x.constructor !== Object, make: chosen },
    { name: "All records that meet conditions", fits: (x) => x.constructor === Object, make: (x) => query(x, context) },
  ];
  return { ...oneOf(ways, value), wide: true };
}

function query(value, context) {
  const { from, where, ...properties } = context.definitions.RecordQuery.properties; // those two need other steps
  const conditions = group({ properties }, value, context, ["station", "event", "tag", "origin", "min_magnitude", "max_distance_km"]);
  return withMatches(conditions);
}
