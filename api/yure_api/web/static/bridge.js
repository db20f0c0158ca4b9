// The guided bridge study: the server writes a batch file from the form, and only what was shown is run.
import { api, onSubmit, say } from "./common.js";
import { build } from "./form.js";

const KEPT = "yure-bridge-study";
const form = document.querySelector("#job");
const setup = JSON.parse(form.querySelector("script").textContent);
const written = document.querySelector("#written");
const [text, refusal, save] = ["pre", ".notice.error", "a[download]"].map((selector) => written.querySelector(selector));
const name = document.querySelector("#batch-name");

// A study that has run can be changed here, but only when asked for: its assumptions are not the next one's.
const last = JSON.parse(sessionStorage.getItem(KEPT));
const resumed = last && new URLSearchParams(location.search).has("last");
document.querySelector("#resume").hidden = !last || resumed;
if (resumed) name.value = last.name;
if (resumed) Object.assign(setup, last);
const { fields, submit } = build(form, setup);

for (const change of ["input", "change"]) form.addEventListener(change, () => (written.hidden = true));

submit(async (isComplete) => {
  written.hidden = true;
  const values = fields.read();
  const answer = await api("POST", `/bridge?${new URLSearchParams({ name: name.value.trim() })}`, values);
  if (!isComplete) return;
  sessionStorage.setItem(KEPT, JSON.stringify({ values, name: name.value, names: setup.names }));
  text.textContent = answer.text;
  URL.revokeObjectURL(save.href);
  save.href = URL.createObjectURL(new Blob([answer.text], { type: "application/yaml" }));
  say(refusal);
  written.hidden = false;
  written.querySelector("h2").focus();
  written.scrollIntoView();
}, 0);

onSubmit(written, async () => {
  try {
    location.assign(`/batches/${(await api("POST", "/v1/batches", text.textContent)).id}`);
  } catch (error) {
    say(refusal, error.message);
  }
});
