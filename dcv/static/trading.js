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

function prepare(side, offer, withNominal) {
  const figure = field("price") ?? field("rate");
  ticket.querySelector(`[name=side][value=${side}]`).checked = true;
  figure.value = offer?.dataset.figure ?? "";
  if (field("yield")) field("yield").value = "";
  if (withNominal) field("nominal").value = offer.dataset.nominal;
  changed(figure);
  figure.select();
  figure.focus();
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

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (key === "Escape" && ticket?.contains(target)) return target.blur();
  if (key === "Enter" && event.repeat) return event.preventDefault();
  const isFigure = target.matches("[data-step]");
  const isFree = !target.matches("input, select, textarea");
  const books = [...document.querySelectorAll("[data-book]")];
  const side = SIDES[key.toLowerCase()];
  if (side && ticket && (isFree || isFigure)) prepare(side, best(side), false);
  else if (key === "X" && (isFree || isFigure)) document.getElementById("withdraw-all")?.click();
  else if (key in ARROWS && isFigure) step(target, ARROWS[key]);
  else if (key in ARROWS && isFree && !target.closest("nav, [tabindex='0']")) {
    books[books.findIndex((book) => book.hasAttribute("aria-current")) - Number(ARROWS[key])]?.click();
  } else if (/^[1-9]$/.test(key) && isFree) document.querySelectorAll("[data-board]")[key - 1]?.click();
  else return;
  event.preventDefault();
});

// The price and the yield say the same, so typing one clears the other.
ticket?.addEventListener("input", ({ target }) => {
  const other = field({ price: "yield", yield: "price" }[target.name]);
  if (other && target.value) other.value = "";
});

// The ticket is drawn again with each answer.
document.addEventListener("htmx:afterSwap", ({ detail }) => {
  if (detail.target !== ticket) return;
  ticket.querySelectorAll("[data-suggest]").forEach(suggest);
  ticket.querySelector("[aria-invalid=true]")?.focus();
});

document.querySelector("[data-terms]")?.addEventListener("change", ({ target }) => {
  if (target.matches("select")) target.form.submit();
});
