// Finding an account, an issue or a user by typing: an ARIA combobox over a list's own suggestions.

function suggest(input) {
  const list = Object.assign(document.createElement("ul"), { id: `${input.id}_options`, hidden: true });
  list.className = "suggestions";
  list.setAttribute("role", "listbox");
  list.setAttribute("aria-label", input.labels[0].textContent);
  input.after(list);
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-autocomplete", "list");
  input.setAttribute("aria-controls", list.id);
  let active = -1;
  let asked = 0;
  let timer;

  function highlight(place) {
    active = place;
    [...list.children].forEach((option, index) => option.setAttribute("aria-selected", index === place));
    if (place < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", list.children[place].id);
  }

  function open(isOpen) {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
    highlight(-1);
  }

  function choose(option) {
    asked += 1;
    input.value = option.dataset.key;
    open(false);
    input.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function option({ key, caption }, place) {
    const item = Object.assign(document.createElement("li"), { id: `${list.id}_${place}`, textContent: key });
    item.dataset.key = key;
    item.setAttribute("role", "option");
    item.append(Object.assign(document.createElement("span"), { className: "remark", textContent: caption }));
    return item;
  }

  async function ask() {
    const turn = ++asked;
    const text = input.value.trim();
    const response = await fetch(`${input.dataset.suggest}&q=${encodeURIComponent(text)}`).catch(() => null);
    const options = response?.ok && !response.redirected ? (await response.json()).options : [];
    if (turn !== asked || document.activeElement !== input) return;
    list.replaceChildren(...options.map(option));
    open(options.some(({ key }) => key.toUpperCase() !== text.toUpperCase()));
  }

  input.addEventListener("input", (event) => {
    clearTimeout(timer);
    if (event.isTrusted) timer = setTimeout(ask, 120);
  });
  input.addEventListener("click", ask);
  input.addEventListener("blur", () => open(false));
  input.addEventListener("keydown", (event) => {
    const count = list.children.length;
    if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      event.preventDefault();
      if (list.hidden) ask();
      else highlight(event.key === "ArrowDown" ? (active + 1) % count : (Math.max(active, 0) - 1 + count) % count);
    } else if (!list.hidden && (event.key === "Enter" || event.key === "Tab")) {
      // Nothing is chosen for the user: a near match is the wrong account.
      if (event.key === "Enter") event.preventDefault();
      if (active >= 0) choose(list.children[active]);
      else open(false);
    } else if (event.key === "Escape") {
      open(false);
    }
  });
  list.addEventListener("mousedown", (event) => {
    event.preventDefault();
    const item = event.target.closest("li");
    if (item) choose(item);
  });
  open(false);
}

document.querySelectorAll("[data-suggest]").forEach(suggest);
