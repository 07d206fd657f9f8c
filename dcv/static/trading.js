// The trading screen by keyboard. A key only fills in the ticket: nothing is sent but by Enter.

const ticket = document.getElementById("ticket");
const field = (name) => ticket?.querySelector(`[name=${name}]:not([type=hidden])`);
const changed = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));

// The server answers "no content" while nothing has happened.
document.addEventListener("htmx:configRequest", ({ detail }) => {
  if (detail.elt.id === "market") detail.headers["X-Stamp"] = document.querySelector("[data-stamp]").dataset.stamp;
});

// A redraw between the press and the release would swallow a click.
let isPressed = false;
for (const name of ["pointerdown", "pointerup", "pointercancel"]) {
  addEventListener(name, () => (isPressed = name === "pointerdown"));
}
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (isPressed && detail.target.id === "market") detail.shouldSwap = false;
});

setInterval(() => {
  for (const clock of document.querySelectorAll("[data-countdown]")) {
    clock.textContent = Math.max(0, Number(clock.textContent) - 1);
  }
}, 1000);

function typeIn(input) {
  input.select();
  input.focus();
}

function prepare(side, offer, withNominal) {
  const figure = field("price") ?? field("rate");
  ticket.querySelector(`[name=side][value=${side}]`).checked = true;
  figure.value = offer?.dataset.figure ?? "";
  if (field("yield")) field("yield").value = "";
  if (withNominal) field("nominal").value = offer.dataset.nominal;
  changed(figure);
  typeIn(figure);
}

const opposite = { buy: "sell", sell: "buy" };
const best = (side) => document.querySelector(`[data-side=${opposite[side]}] .take`);

document.addEventListener("click", ({ target }) => {
  if (target.matches(".take")) prepare(opposite[target.closest("[data-side]").dataset.side], target, true);
});

// In whole millionths, so that no step is ever off by a rounding.
function step(input, direction) {
  const language = document.documentElement.lang;
  const millionths = (text) => {
    const [whole, part = ""] = text.split(/[.,]/);
    return BigInt(whole + part.padEnd(6, "0"));
  };
  const isGrouped = input.name === "nominal";
  const typed = input.value.trim();
  if (!(isGrouped ? /^\d+([., ]\d{3})*$/ : /^\d+([.,]\d{1,6})?$/).test(typed)) return;
  const next = millionths(isGrouped ? typed.replace(/\D/g, "") : typed) + direction * millionths(input.dataset.step);
  if (next <= 0n) return;
  const part = String(next % 1000000n).padStart(6, "0").replace(/0+$/, "");
  const point = language.startsWith("es") ? "," : ".";
  input.value = (next / 1000000n).toLocaleString(language, { useGrouping: isGrouped }) + (part && point + part);
  changed(input);
}

const SIDES = { b: "buy", c: "buy", s: "sell", v: "sell" };
const ARROWS = { ArrowUp: 1n, ArrowDown: -1n };
// Where the arrows have got to, while that page is still loading.
let place = null;

function moveTo(direction) {
  const books = [...document.querySelectorAll("[data-book]")];
  place ??= books.findIndex((book) => book.hasAttribute("aria-current"));
  if (books[place - direction]) books[(place -= direction)].click();
}

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "Escape" && ticket?.contains(target)) return target.blur();
  if (key === "Enter" && event.repeat) return event.preventDefault();
  const isFigure = target.matches("[data-step]");
  const isFree = !target.matches("input:not([type=radio], [type=checkbox]), select, textarea");
  const letter = key.toLowerCase();
  if (letter in SIDES && ticket && (isFree || isFigure)) prepare(SIDES[letter], best(SIDES[letter]), false);
  else if (letter === "x" && event.shiftKey && (isFree || isFigure)) document.getElementById("withdraw-all")?.click();
  else if (letter === "m" && target === field("nominal") && /^\d+([., ]\d{3})*$/.test(target.value)) {
    target.value = (BigInt(target.value.replace(/\D/g, "")) * 1000000n).toLocaleString(document.documentElement.lang);
    changed(target);
  } else if (key in ARROWS && isFigure) step(target, ARROWS[key]);
  else if (key in ARROWS && isFree && !target.closest("nav, input, [tabindex='0']")) moveTo(Number(ARROWS[key]));
  else if (/^Digit[1-9]$/.test(event.code) && event.shiftKey && isFree) {
    document.querySelectorAll("[data-board]")[event.code.at(-1) - 1]?.click();
  } else {
    // A figure that is typed outside the ticket is its price or rate.
    if (/^\d$/.test(key) && isFree && ticket) typeIn(field("price") ?? field("rate"));
    return;
  }
  event.preventDefault();
});

// No offer may go on other terms than those in view, so the ticket waits until they are shown.
const terms = document.querySelector("[data-terms]");
let areNewTerms = false;
terms?.addEventListener("input", ({ target }) => {
  areNewTerms = true;
  if (ticket) ticket.inert = true;
  if (target.matches("select")) terms.submit();
});
terms?.addEventListener("focusout", ({ relatedTarget }) => {
  if (areNewTerms && !terms.contains(relatedTarget)) terms.submit();
});

function runTicket(form) {
  const outcome = document.getElementById("outcome");
  const kept = `ticket ${form.dataset.trader}`;
  let isTouched = false;
  let wasEarly = false;
  let warnedAt = -Infinity;
  const say = (text) => outcome.append(Object.assign(document.createElement("p"), { className: "note note-bad", textContent: text }));

  // The side and the account go with the trader from book to book.
  const { side, account } = JSON.parse(sessionStorage.getItem(kept)) ?? {};
  if (side) form.elements.side.value = side;
  if (account && field("account")) [field("account").value, form.querySelector("details").open] = [account, true];
  form.addEventListener("input", () => {
    isTouched = true;
    const now = { side: form.elements.side.value, account: field("account")?.value ?? account };
    sessionStorage.setItem(kept, JSON.stringify(now));
  });

  // One offer goes at a time. Another that is entered meanwhile stays in the ticket, and the trader is told.
  form.addEventListener("submit", () => (wasEarly = isTouched && form.classList.contains("htmx-request")), true);
  form.addEventListener("htmx:beforeRequest", (event) => {
    if (event.target !== form) return;
    // A warning is not answered by an Enter that was already on its way.
    if (!isTouched && event.timeStamp - warnedAt < 1000) return event.preventDefault();
    isTouched = false;
    outcome.replaceChildren();
  });
  for (const name of ["htmx:sendError", "htmx:responseError"]) {
    form.addEventListener(name, ({ target }) => {
      if (target === form) say(form.dataset.unsent);
    });
  }
  outcome.addEventListener("htmx:afterSwap", (event) => {
    const { reference, warned, at, placed } = outcome.firstElementChild?.dataset ?? {};
    if (!reference) return;
    [form.elements.reference.value, form.elements.warned.value] = [reference, warned];
    if (warned) warnedAt = event.timeStamp;
    if (wasEarly) say(form.dataset.early);
    if (isTouched) return;
    if (placed !== undefined) {
      ["price", "yield", "rate"].map(field).forEach((input) => input && (input.value = ""));
      changed(field("nominal"));
      document.activeElement.blur();
    } else if (at && field(at)) {
      field(at).closest("details")?.setAttribute("open", "");
      field(at).focus();
    }
  });
}

if (ticket) runTicket(ticket.querySelector("form"));
