// Building elements, and calling the JSON API.

/** An element. Children that are strings become text, never markup. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

/** Shows a message in an element that is hidden while it has none. */
export function say(element, ...message) {
  element.replaceChildren(...message);
  element.hidden = !message.length;
}

const filled = (text, values) => text.replace(/\{(\w+)\}/g, (whole, name) => values[name] ?? whole);
const messages = new Map(Object.entries(window.yureMessages ?? {}));

/** These three are those of yure/language.py: `_("No record {name}", { name })`. */
export const _ = (message, values = {}) => filled(messages.get(message) ?? message, values);
export const pgettext = (context, message, values = {}) => filled(messages.get(`${context}\x04${message}`) ?? message, values);
export const ngettext = (one, many, count, values = {}) =>
  filled(messages.get(`\x00${one}`) ?? (count === 1 ? one : many), { count: count.toLocaleString("en"), ...values });

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const pause = (seconds) => new Promise((resume) => setTimeout(resume, 1000 * seconds));

/** A refusal. Each of its `faults` has the path to a field, and what is wrong there. */
export class Problem extends Error {
  constructor({ status = 0, detail, errors = [] }) {
    super(detail);
    this.status = status;
    const key = (part) => decodeURIComponent(part).replaceAll("~1", "/").replaceAll("~0", "~");
    this.faults = errors
      .filter((error) => error.pointer)
      .map((error) => ({ path: error.pointer.split("/").slice(1).map(key), detail: error.detail }));
  }
}

/** The answer's JSON. A plain object is sent as JSON; text and files are sent as they are. */
export async function api(method, path, body) {
  const headers = { "X-Requested-With": "yure" }; // no other site can send it
  if (body?.constructor === Object) [body, headers["Content-Type"]] = [JSON.stringify(body), "application/json"];
  let response;
  try {
    response = await fetch(path, { method, headers, body });
  } catch {
    throw new Problem({ detail: _("The server cannot be reached. Try again in a moment.") });
  }
  if (response.ok) return response.status === 204 ? null : response.json();
  if (response.status === 401 && path !== "/v1/session") {
    throw new Problem({ status: 401, detail: _("Your session has ended. Sign in in another tab, then try again here.") });
  }
  const otherwise = { status: response.status, detail: _("The server answered with status {status}.", { status: response.status }) };
  throw new Problem(await response.json().catch(() => otherwise));
}

/** Runs `work` on each submit, but never twice at once. The buttons keep the focus meanwhile. */
export function onSubmit(form, work) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    try {
      await work(event.submitter);
    } finally {
      form.ariaBusy = null;
    }
  });
}
