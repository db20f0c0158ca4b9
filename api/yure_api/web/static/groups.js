// Fields with their labels, and groups of them that show only what applies. See FormLayout in yure/parameters.py.
import { _, h, ngettext, say } from "./common.js";
import { editor } from "./fields.js";
import { pastedRows } from "./sheet.js";

const FEW = 7; // a group of more fields folds away those that are seldom needed
let fieldCount = 0;

export const firstControl = (element) => element.querySelector("input:not([hidden]), select, button");
export const words = (text = "") => text.split(" ").filter(Boolean);
const bare = (name) => name.replace("*", "");

/** Shows a fault, opens whatever hides it, and gives the control to mend it in. */
export function showFault(fault, text, control) {
  if (!fault.textContent.includes(text)) say(fault, `${fault.textContent}\n${text}`.trim());
  for (let inner = fault; (inner = inner.parentElement.closest("details, .folded")); ) inner.unfold ? inner.unfold() : (inner.open = true);
  return control;
}

/** An editor with its label, its help, and a place for what is wrong with it. */
export function field({ title = "", description = "" }, inner, required = false) {
  const id = `field-${++fieldCount}`;
  const plain = inner.element.matches("input, select");
  const fault = h("p", { class: "fault", id: `${id}-fault`, hidden: true });
  const hint = h("p", { class: "hint", id: `${id}-hint` }, description.split("`").map((part, i) => (i % 2 ? h("code", {}, part) : part)));
  const mark = h("small", { class: "required", "aria-hidden": "true", hidden: !required, "data-text": _("required") });
  const label = h(plain ? "label" : "legend", { for: plain && id }, title, title && mark);
  const parts = inner.wide ? [label, hint, fault, inner.element] : [label, inner.element, fault, hint];
  const element = h(plain ? "div" : "fieldset", { class: `field checks-itself${inner.wide ? " wide" : ""}` }, parts);
  (plain ? inner.element : element).setAttribute("aria-describedby", `${id}-fault ${id}-hint`);
  if (plain) inner.element.id = id;
  if (plain && inner.element.options) {
    const length = Math.max(...[...inner.element.options].map(({ text }) => text.replace(/[^ -~]/g, "xx").length));
    if (length > 29) element.classList.add(length > 60 ? "longest" : "long");
  }
  const self = {
    element,
    title,
    inner,
    read: inner.read,
    find: (path) => (path.length && inner.find?.(path)) || self,
    /** The visible fields inside it, for a fault that names one. */
    named: () => inner.find?.([])?.named?.() ?? new Map(),
    require(now) {
      mark.hidden = !now;
      if (plain) inner.element.ariaRequired = now ? "true" : null;
    },
    complain(text) {
      const control = firstControl(element);
      if (!inner.wide) control.ariaInvalid = "true";
      return showFault(fault, text, control);
    },
  };
  element.faults = () => (!mark.hidden && inner.read() === undefined ? [[self, _("This is required.")]] : []);
  return self;
}

/** A choice among sets of fields. It starts at the answer that holds the most of what is given. */
function question([title, answers], names, given) {
  const sets = answers.map(([, listed]) => words(listed).filter((name) => names.includes(bare(name))));
  const governed = [...new Set(sets.flat().map(bare))];
  const held = (set) => set.filter((name) => given(bare(name))).length - (set.some((name) => name !== bare(name) && !given(bare(name))) ? 0.5 : 0);
  const scores = governed.some(given) ? sets.map(held) : [0];
  const choice = h("select", { class: "way" }, answers.map(([answer]) => h("option", {}, answer)));
  choice.selectedIndex = scores.indexOf(Math.max(...scores));
  const { element } = field({ title }, { element: choice, wide: true, read: () => true });
  element.classList.add("question");
  return { element, governed, sets, chosen: () => sets[choice.selectedIndex] };
}

/** Every value at a dotted path, through any lists. A blank counts as null. */
function valuesAt(value, [key, ...rest]) {
  if (Array.isArray(value)) return value.flatMap((inner) => valuesAt(inner, key === undefined ? [] : [key, ...rest]));
  return key === undefined ? [value ?? null] : valuesAt(value?.[key], rest);
}

/** An object's fields. Those in `shown` come first, and are never folded away. */
export function group(schema, value, context, shown = words(schema.layout?.shown)) {
  const { questions: asked = [], only_with: onlyWith = {}, headings = {}, takes = {} } = schema.layout ?? {};
  const all = Object.keys(schema.properties);
  const given = (name) => value?.[name] != null;
  const required = (schema.required ?? []).filter((name) => !schema.properties[name]?.optional);
  const names = [...new Set([...shown, ...(shown.length ? required : []), ...all])].filter((name) => all.includes(name));
  const questions = asked.map((one) => question(one, all, given)).filter(({ governed }) => governed.length);
  const rules = Object.entries(onlyWith).flatMap(([listed, [others, ...values]]) => words(listed).map((name) => ({ name, others, values })));
  const starred = new Set([...questions.flatMap(({ sets }) => sets.flat()), ...rules.map(({ name }) => name)]);
  // One answer may need what another leaves optional. It then has a blank, which is refused where it is needed.
  const needed = (name) => starred.has(`${name}*`) && !starred.has(name);

  const fields = new Map(
    names.map((name) => {
      const inner = schema.properties[name];
      const about = { required: required.includes(name) || needed(name), needed: needed(name), open: shown.includes(name), takes: takes[name], parts: inner.parts };
      return [name, field(inner, editor(inner, value?.[name] ?? undefined, context, about))];
    }),
  );

  /** The fields that apply now, and those of them that must be given. */
  function applying() {
    const [on, musts, open] = [new Set(names), new Set(required), []];
    for (const one of questions) {
      if (one.governed.some((name) => on.has(name))) open.push(one);
      one.governed.filter((name) => !one.chosen().map(bare).includes(name)).forEach((name) => on.delete(name));
      one.chosen().filter((name) => name !== bare(name)).forEach((name) => musts.add(bare(name)));
    }
    function found(path) {
      const [name, ...rest] = path.split(".");
      return valuesAt(on.has(name) ? (fields.get(name).read() ?? schema.properties[name].default) : null, rest);
    }
    for (const { name, others, values } of rules) {
      const holds = words(others).flatMap(found).some((x) => (values.length ? values.includes(x) : x !== null));
      const [own, column] = bare(name).split(".");
      if (column) fields.get(own).inner.showColumn(column, holds);
      else if (!holds) on.delete(own);
      else if (name !== own) musts.add(own);
    }
    return { on, musts, open };
  }

  // What a batch came with is never dropped unseen, even where it seems not to apply.
  const atFirst = applying().on;
  const pinned = names.filter((name) => given(name) && !atFirst.has(name));
  function update() {
    const { on, musts, open } = applying();
    for (const [name, one] of fields) {
      one.element.hidden = !on.has(name) && !pinned.includes(name);
      one.require(on.has(name) && musts.has(name));
    }
    questions.forEach((one) => (one.element.hidden = !open.includes(one)));
    const count = later.filter((name) => !fields.get(name).element.hidden).length;
    more.hidden = !count;
    more.firstChild.textContent = ngettext("{count} more option", "{count} more options", count);
  }

  let first = names.filter((name) => required.includes(name) || shown.includes(name) || given(name) || starred.has(`${name}*`));
  if (!shown.length && (names.length <= FEW || names.length - first.length < 3)) first = names;
  else if (names.length - first.length === 1) first = names;
  else if (!first.length) first = names.slice(0, 4);
  const later = names.filter((name) => !first.includes(name));
  const unplaced = new Set(questions);
  const before = (name) => [
    name in headings && h("h2", {}, headings[name]),
    ...questions.filter((one) => one.governed.includes(name) && unplaced.delete(one)).map((one) => one.element),
  ];
  const grid = (some) => h("div", { class: "fields" }, some.flatMap((name) => [...before(name), fields.get(name).element]));
  const plain = grid(first);
  const more = h("details", { class: "more" }, h("summary"), grid(later));
  const visible = () => new Map([...fields].filter(([, one]) => !one.element.hidden));

  /** Two columns from a spreadsheet, such as periods and a spectrum, fill two lists. */
  function pasteColumns(event) {
    const lists = [...visible().values()].filter(({ inner }) => inner.takesColumn);
    const [start, cells] = [lists.findIndex(({ inner }) => inner.element === event.target), pastedRows(event)];
    if (start < 0 || cells.length < 2) return;
    event.preventDefault();
    if (cells[0].length > lists.length - start) return lists[start].complain(_("What was pasted has more columns than fit here."));
    if (cells[0].every((cell) => !/^[-+.]?\d/.test(cell.normalize("NFKC")))) cells.shift();
    cells[0].forEach((cell, i) => lists[start + i].inner.write(cells.map((row) => row[i] || "?").join(", ")));
  }

  update();
  // What the form has no field for goes back as it came, for the server to accept or refuse.
  const unknown = Object.entries(value ?? {}).filter(([name]) => !fields.has(name));
  return {
    element: h("div", { class: "group", oninput: update, onchange: update, onpaste: pasteColumns }, plain, more),
    wide: true,
    read: () => Object.fromEntries([...unknown, ...[...visible()].map(([name, one]) => [name, one.read()])].filter(([, x]) => x !== undefined)),
    find: ([name, ...path]) => (name === undefined ? { named: visible } : visible().get(name)?.find(path)),
  };
}
