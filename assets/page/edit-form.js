// The small form that opens beside what it edits. Enter or a click elsewhere keeps what was typed,
// and Escape drops it.
((ca) => {
  const GAP = 6;
  let current = null;

  function element(name, properties = {}, ...children) {
    const node = Object.assign(document.createElement(name), properties);
    node.append(...children);
    return node;
  }

  function button(text, name, onclick, className = "") {
    const node = element("button", { type: "button", title: name, onclick, className }, text);
    node.ariaLabel = name;
    node.dataset.act = "{}"; // for the look of the page's buttons
    return node;
  }

  function textField(field) {
    const box = element("input", {
      type: "text",
      value: field.value,
      placeholder: field.hint ?? "",
      maxLength: field.most ?? 500,
      autocomplete: "off",
    });
    const caption = element("span", { className: "caption" }, field.label);
    const choose = (text) => () => {
      box.value = text;
      close(true, true);
    };
    const choices = (field.choices ?? []).map(([text, value]) => button(text, text, choose(value)));
    const node = element("div", {}, element("label", { className: "field" }, caption, box));
    if (field.about) node.append(element("small", { className: "hint" }, field.about));
    if (choices.length) node.append(element("div", { className: "choices" }, ...choices));
    return { node, read: () => box.value.trim() };
  }

  // Where the colour is all that the form asks, choosing one ends it.
  function colourField(field, isAlone) {
    let value = field.value;
    const choose = (colour) => {
      value = colour;
      for (const swatch of swatches) swatch.ariaPressed = swatch.value === colour;
      if (isAlone) close(true);
    };
    const swatches = Object.entries(ca.edits.palette().names).map(([colour, name]) => {
      const swatch = button("", name, () => choose(colour), "swatch");
      swatch.style.color = colour;
      return Object.assign(swatch, { value: colour, ariaPressed: colour === value });
    });
    const own = element("input", { type: "color", value: value || "#888888" });
    own.onchange = () => choose(own.value);
    const node = element(
      "div",
      { className: "colour-field", role: "group", ariaLabel: field.label },
      element("div", { className: "swatches" }, ...swatches),
      element("label", {}, own, "Another colour"),
      button("Automatic", "Automatic colour", () => choose(""), "link"),
    );
    return { node, read: () => value };
  }

  // To the left of the part that `beside` selects, if there is room, so that it can still be read.
  function place(dialog, opener, beside) {
    const [at, own] = [opener, dialog].map((node) => node.getBoundingClientRect());
    const fitsBelow = at.bottom + GAP + own.height < innerHeight - GAP;
    const top = fitsBelow ? at.bottom + GAP : at.top - GAP - own.height;
    dialog.style.top = `${Math.max(GAP, top)}px`;
    dialog.style.left = `${Math.max(GAP, Math.min(at.left, innerWidth - own.width - 4 * GAP))}px`;
    const left = beside && opener.closest(beside).getBoundingClientRect().left - own.width - GAP;
    if (left > 0) dialog.style.left = `${left}px`;
  }

  function close(keep, isConfirmed = false) {
    if (!current) return;
    const { dialog, opener, fields, inputs, save, isComplete } = current;
    current = null;
    const now = fields.map((field, k) => {
      const value = inputs[k].read();
      return { ...field, value, isChanged: value !== field.value };
    });
    const hadFocus = dialog.contains(document.activeElement);
    dialog.remove();
    if (hadFocus) opener.focus();
    const isWanted = now.some(({ isChanged }) => isChanged) || (isComplete && isConfirmed);
    if (keep && isWanted) ca.study.change(save(now));
  }

  // `save` takes the fields with their new values, and gives the change of settings.
  // A form that `isComplete` as it opens is saved by Done even if nothing was typed.
  function open(opener, { heading, fields, save, beside, isComplete }) {
    close(true);
    const isOneColour = fields.length === 1 && fields[0].isColour;
    const inputs = fields.map((field) =>
      field.isColour ? colourField(field, isOneColour) : textField(field),
    );
    const form = element("form", {}, ...inputs.map(({ node }) => node));
    const done = Object.assign(button("Done", "Done", null, "primary"), { type: "submit" });
    const cancel = button("Cancel", "Cancel", () => close(false), "quiet");
    if (!isOneColour) form.append(element("div", { className: "controls" }, cancel, done));
    form.onsubmit = (event) => {
      event.preventDefault();
      close(true, true);
    };
    const dialog = element("dialog", { className: "edit-form", ariaLabel: heading }, form);
    dialog.onkeydown = (event) => {
      if (event.key !== "Escape") return;
      event.stopPropagation();
      close(false);
    };
    current = { dialog, opener, fields, inputs, save, isComplete };
    document.body.append(dialog);
    dialog.open = true;
    place(dialog, opener, beside);
    const first = form.querySelector("input, button");
    first.focus();
    first.select?.();
  }

  for (const type of ["pointerdown", "focusin"])
    document.addEventListener(
      type,
      ({ target }) => current?.dialog.contains(target) || close(true),
      true,
    );

  ca.editForm = { open, element, button };
})(window.caExplorer);
