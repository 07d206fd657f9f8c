// Small behaviours that every page shares. Pages work without them.

const show = (id, visible) => document.getElementById(id)?.toggleAttribute("hidden", !visible);
const isLive = (event) => (event.detail.requestConfig?.elt ?? event.detail.elt)?.hasAttribute?.("data-live");

// Live regions

// A refresh must not take away a tick, a selection or half-typed text.
function isInUse(region) {
  const selection = getSelection();
  return (
    region.querySelector("input:checked, input:focus") ||
    [...region.querySelectorAll("input[name=reason]")].some((input) => input.value) ||
    (!selection.isCollapsed && region.contains(selection.anchorNode))
  );
}

document.addEventListener("htmx:configRequest", (event) => {
  if (isLive(event)) event.detail.headers["X-Background"] = "1";
  if (event.detail.elt.querySelector("[type=file]")?.value) event.detail.headers["X-File-Chosen"] = "1";
});

document.addEventListener("htmx:beforeRequest", (event) => {
  if (isLive(event) && document.hidden) event.preventDefault();
});

let restoreView = null;
document.addEventListener("htmx:beforeSwap", (event) => {
  if (!isLive(event)) return;
  const region = event.detail.target;
  if (isInUse(region) || !event.detail.requestConfig.elt.isConnected) {
    event.detail.shouldSwap = false;
    return;
  }
  // Keep the keyboard's place and each table's sideways scroll.
  const stops = () => [...region.querySelectorAll("a, button, [tabindex]")];
  const name = (stop) => stop.getAttribute("href") ?? stop.getAttribute("aria-label") ?? stop.textContent;
  const focused = region.contains(document.activeElement) ? name(document.activeElement) : null;
  const tables = () => [...region.querySelectorAll(".table-responsive")];
  const scrolls = tables().map((table) => table.scrollLeft);
  restoreView = () => {
    tables().forEach((table, place) => (table.scrollLeft = scrolls[place] ?? 0));
    if (focused !== null) stops().find((stop) => name(stop) === focused)?.focus({ preventScroll: true });
  };
});

document.addEventListener("htmx:afterSwap", () => {
  restoreView?.();
  restoreView = null;
});

document.addEventListener("htmx:sendError", () => show("offline", true));
document.addEventListener("htmx:afterOnLoad", (event) => {
  const { xhr } = event.detail;
  show("offline", xhr.status >= 500);
  if (xhr.getResponseHeader("X-Stale-Form")) show("stale", true);
});

// A page brought back from the browser's memory could show balances after signing out.
addEventListener("pageshow", (event) => event.persisted && location.reload());

// The menu's sections stay as the user left them, but the one with the current page is always open.

for (const section of document.querySelectorAll("[data-section]")) {
  const key = `menu ${section.dataset.section}`;
  const kept = localStorage.getItem(key);
  if (kept !== null && !section.querySelector("[aria-current]")) section.open = kept === "true";
  section.firstElementChild.addEventListener("click", () => localStorage.setItem(key, !section.open));
}
document.querySelector("[data-section] [aria-current]")?.scrollIntoView({ block: "nearest" });

// Clicks and keys

document.addEventListener("click", (event) => {
  const target = event.target;
  const toggle = target.closest("[data-toggle]");
  const copy = target.closest("[data-copy]");
  if (toggle) {
    toggle.setAttribute("aria-expanded", toggle.getAttribute("aria-expanded") === "false");
  } else if (copy) {
    const source = document.getElementById(copy.dataset.copy);
    getSelection().selectAllChildren(source);
    navigator.clipboard?.writeText(source.textContent).then(() => (copy.textContent = copy.dataset.copied));
  } else if (target.matches("[data-tick-all]")) {
    target.form.querySelectorAll("[name=request]").forEach((box) => (box.checked = target.checked));
  } else if (target.closest("[data-back]")) {
    sessionStorage.removeItem("draft");
    if (document.referrer.startsWith(location.origin) && history.length > 1) {
      event.preventDefault();
      history.back();
    }
  } else if (!target.closest("a, input, button, .tick") && getSelection().isCollapsed) {
    target.closest("tr")?.querySelector(".row-link")?.click();
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && event.target.matches("[data-submits]")) {
    event.target.form.requestSubmit();
  }
  // The slash goes to a list's own search, if the page has one.
  const isSlash = event.key === "/" && !event.target.matches("input, select, textarea");
  const search = (isSlash && document.querySelector("[type=search]")) || document.getElementById("finder");
  if (search && (isSlash || (event.key === "k" && (event.ctrlKey || event.metaKey)))) {
    event.preventDefault();
    search.select();
    search.focus();
  }
});

// Forms

// A second click must not send a form again while the first answer is on its way.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (event.timeStamp - Number(form.dataset.sent ?? -Infinity) < 3000) event.preventDefault();
  else form.dataset.sent = event.timeStamp;
});

// A fault that the server marked goes once its field is touched. A file that is too large is turned away at once.
document.addEventListener("input", ({ target }) => {
  const field = target.closest(".field");
  if (!field) return;
  field.classList.remove("field-wrong");
  field.querySelector(":scope > .fault")?.remove();
  target.removeAttribute("aria-invalid");
  if (target.files?.[0]?.size > Number(target.dataset.largest)) {
    target.value = "";
    target.after(Object.assign(document.createElement("div"), { className: "fault", role: "alert" }));
    target.nextSibling.textContent = target.dataset.tooLarge;
  }
});

document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-reloads]")) return;
  const chosen = [...target.form.querySelectorAll("[data-reloads]")].map((field) => [field.name, field.value]);
  location.replace(`?${new URLSearchParams(chosen)}`);
});

// After Back, a browser empties the text of a form and keeps its file, which would then go with the next case.
addEventListener("pageshow", () => document.querySelectorAll("[type=file]").forEach((input) => (input.value = "")));

const UNKEPT = ["csrfmiddlewaretoken", "file", "warned"];
const entry = document.querySelector("[data-entry]");

// What is typed survives a time-out or a change of language: it is kept in this tab until the page it leads to loads.
function keepDraft(form) {
  const fields = [...form.elements].filter((field) => field.name && !UNKEPT.includes(field.name));
  const property = (field) => (field.type === "checkbox" ? "checked" : "value");
  const key = (field) => field.id || field.name;
  const draft = JSON.parse(sessionStorage.getItem("draft"));
  if (draft?.form === form.dataset.draft && !form.querySelector("[role=alert]")) {
    fields.forEach((field) => (field[property(field)] = draft.values[key(field)] ?? field[property(field)]));
    form.querySelector("[data-restored]").hidden = false;
    form.querySelector("[hx-post]").dispatchEvent(new Event("input"));
  }
  const save = () => {
    const values = Object.fromEntries(fields.map((field) => [key(field), field[property(field)]]));
    sessionStorage.setItem("draft", JSON.stringify({ form: form.dataset.draft, values }));
  };
  form.addEventListener("input", save);
}

if (entry?.dataset.draft) keepDraft(entry);
else if (document.querySelector(".frame")) sessionStorage.removeItem("draft");
document.querySelector("[action$='/sign-out/']")?.addEventListener("submit", () => sessionStorage.clear());

if (entry) {
  const fields = [...entry.querySelectorAll("input:not([type=hidden]), select, textarea")];
  (entry.querySelector("[aria-invalid=true]") ?? fields.find((field) => !field.value))?.focus();
}

// A price and a yield say the same, so typing one clears the other.
document.addEventListener("input", ({ target }) => {
  const other = target.form?.elements[{ price: "yield", yield: "price" }[target.name]];
  if (other && target.value) other.value = "";
});
