// All that is wrong with a form, at once, each at its field and in the form's own words.
import { _, h, ngettext, say } from "./common.js";

// The server's commonest complaints. The rest are the library's own, and stay in English.
const COMMON = [
  [/^This is required|^give apparent_velocity_m_s,|^Give the motion's size/i, () => _("This is required.")],
  [/^Input should be a (valid|finite) number/, () => _("Give a number, with no unit or thousands separator.")],
  [/^Input should be a (whole number|valid integer)/, () => _("Give a whole number.")],
  [/^Input should be greater than or equal to ([^,]+?)(,|\.$)/, (limit) => _("Give {limit} or more.", { limit })],
  [/^Input should be greater than ([^,]+?)(,|\.$)/, (limit) => _("Give more than {limit}.", { limit })],
  [/^Input should be less than or equal to ([^,]+?)(,|\.$)/, (limit) => _("Give {limit} or less.", { limit })],
  [/^Input should be less than ([^,]+?)(,|\.$)/, (limit) => _("Give less than {limit}.", { limit })],
  [/^Input should be .* or .*, not /, () => _("Choose one from the list.")],
  [/^Give the lower end first/, () => _("Give the lower end first, and the higher second.")],
  [/^given names (.*), which is not one of the supports\./, (name) => _("No support is named {name}.", { name })],
  [/^(.*: )?The profile has no half-space[^\n]*$/, (whose = "") => whose + _("End the layers with a row for bedrock, which has a Vs and no thickness.")],
  [/^Give the ground class of (.*)\.$/, (names) => _("Give the ground class of {names}.", { names })],
  [/^\d+ supports are named (.*); give/, (name) => _("Several are named {name}. Give each its own name.", { name })],
];

/** `names` are the fields beside it. A message calls them as a batch file does. */
function reworded(detail, names) {
  for (const [pattern, words] of COMMON) {
    const found = pattern.exec(detail);
    if (found) return words(found[1]);
  }
  return detail.replace(/`(\w+)`|\b[a-z0-9]+(?:_[a-z0-9]+)+\b/g, (whole, quoted) => {
    const title = names.get(quoted ?? whole)?.title;
    return title ? `“${title}”` : whole;
  });
}

/** The fault of a whole group goes to the first field that it names. */
function place({ path, detail }, fields) {
  const found = fields.find(path);
  const inside = found?.named?.() ?? new Map();
  const named = detail.toLowerCase().match(/\w+/g)?.find((word) => inside.has(word));
  const field = inside.get(named) ?? (found?.complain && found);
  return [field, reworded(detail, new Map([...fields.find([]).named(), ...inside]))];
}

/** What the form can tell by itself: a blank that must be filled, or a name given twice. */
export const ownFaults = (form) =>
  [...form.querySelectorAll(".checks-itself")].filter((one) => !one.closest(".field[hidden], div[hidden]")).flatMap((one) => one.faults());

export function clearFaults(form) {
  form.querySelectorAll(".fault, .notice.error").forEach((fault) => say(fault));
  form.querySelectorAll("[aria-invalid]").forEach((control) => (control.ariaInvalid = null));
}

/** `error` is the server's, with paths that start `skipped` keys above the form's fields. */
export function showFaults(form, fields, own, error, skipped = 0) {
  const told = error ? (error.faults?.length ? error.faults : [{ path: [], detail: error.message, isLoose: true }]) : [];
  const blanks = own.map(([field]) => field);
  const placed = told.flatMap(({ path, detail, isLoose }) => {
    const [field, text] = isLoose ? [undefined, detail] : place({ path: path.slice(skipped), detail }, fields);
    // What follows from a blank is mended by filling it.
    const follows = blanks.includes(field) || (own.length > 0 && !field && !isLoose);
    return follows ? [] : [[field, text]];
  });
  const all = [...own, ...placed];
  const controls = all.filter(([field]) => field).map(([field, text]) => field.complain(text));
  const count = new Set(controls).size;
  const loose = all.filter(([field]) => !field).map(([, text]) => text);
  const tally = count > 1 ? [ngettext("{count} field needs mending.", "{count} fields need mending.", count)] : [];
  const notice = form.querySelector(".notice.error");
  say(notice, ...[...loose, ...tally].map((text) => h("div", {}, text)));
  const first = controls.sort((a, b) => (a.compareDocumentPosition(b) & Node.DOCUMENT_POSITION_FOLLOWING ? -1 : 1))[0] ?? notice;
  first.focus({ preventScroll: true });
  first.scrollIntoView({ block: "center" });
}
