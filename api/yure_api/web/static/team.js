import { _, api, h, onSubmit, say } from "./common.js";
import { refresh } from "./page.js";

/** `send` gets the form's values, and returns what to say. */
function answered(form, answer, send) {
  onSubmit(form, async () => {
    try {
      say(answer, ...(await send(Object.fromEntries(new FormData(form)))));
      answer.className = "notice";
      form.reset();
      await refresh();
    } catch (error) {
      answer.className = "notice error";
      say(answer, error.message);
    }
    answer.focus();
  });
}

answered(document.querySelector("#invite"), document.querySelector("#invited"), async ({ person, role, days }) => {
  const { name, token } = await api("POST", "/v1/tokens", { name: person, role, expires_in_days: +days || null });
  return [_("Give {name} this token, which is shown only now:", { name }), " ", h("code", { class: "id" }, token)];
});

answered(document.querySelector("#hand-over"), document.querySelector("#handed"), async ({ owner, to }) => {
  if (!confirm(_("Give all of {owner}'s work to {to}? It cannot be told apart afterwards.", { owner, to }))) return [];
  const { valid_token_ids: left } = await api("POST", "/v1/storage/hand-over", { owner, to });
  const caution = left.length ? _("{owner} can sign in until you revoke their tokens.", { owner }) : "";
  return [_("{to} now has {owner}'s work.", { owner, to }), " ", caution];
});
