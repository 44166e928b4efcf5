// Turns an edit of the map into settings. Each edit is one change of the study, so one step to undo.
((ca) => {
  const FONT_SIZES = [8, 24];
  const MOST_SCORES = 24; // points by which the name of an axis's end is found again
  const TOWARDS = { left: [-1, 0], right: [1, 0], bottom: [0, -1], top: [0, 1] };

  // As a Map, since a label can be any word, "constructor" included.
  const entriesOf = (setting) => new Map(Object.entries(ca.study.setting(setting, {})));
  const palette = () => JSON.parse(document.querySelector("[data-palette]").dataset.palette);
  const plotOf = (map) => ca.plots.all().find(({ figure }) => figure.layout.meta?.map === map);

  // A setting with these entries set, or removed where the value is empty.
  function withEntries(setting, pairs) {
    const entries = entriesOf(setting);
    for (const [key, value] of pairs) {
      if (value) entries.set(key, value);
      else entries.delete(key);
    }
    return { [setting]: Object.fromEntries(entries) };
  }

  function withMembers(setting, keys, areIn) {
    const members = new Set(ca.study.setting(setting, []));
    for (const key of keys) members[areIn ? "add" : "delete"](key);
    return { [setting]: [...members] };
  }

  const coloured = (keys, colour) =>
    withEntries(
      "colours",
      keys.map((key) => [key, colour]),
    );

  // Each field names the entry of a setting that it stands for. One with no key is a whole setting.
  function ofFields(fields) {
    const whole = fields.filter((field) => !("key" in field));
    const settings = [...new Set(fields.map(({ setting }) => setting))];
    const pairsOf = (name) =>
      fields.filter(({ setting }) => setting === name).map(({ key, value }) => [key, value]);
    const changeOf = (name) => {
      const field = whole.find(({ setting }) => setting === name);
      return field ? { [name]: field.value } : withEntries(name, pairsOf(name));
    };
    return Object.assign({}, ...settings.map(changeOf));
  }

  const groupsByKey = () =>
    new Map([...entriesOf("groups")].flatMap(([name, keys]) => keys.map((key) => [key, name])));

  // The points leave their groups, and join the one of this name if there is a name.
  function grouped(keys, name, colour) {
    const [groups, colours] = [entriesOf("groups"), entriesOf("group_colours")];
    const moving = new Set(keys);
    if (name && !groups.has(name)) groups.set(name, []);
    for (const [other, members] of groups) {
      const staying = members.filter((key) => !moving.has(key));
      groups.set(other, other === name ? [...staying, ...keys] : staying);
      if (groups.get(other).length) continue;
      groups.delete(other);
      colours.delete(other);
    }
    const { groups: offered } = palette();
    const unused = offered.find((one) => ![...colours.values()].includes(one));
    if (name)
      colours.set(
        name,
        colour || colours.get(name) || unused || offered[groups.size % offered.length],
      );
    return { groups: Object.fromEntries(groups), group_colours: Object.fromEntries(colours) };
  }

  // The name is kept with where the leading points stand, so that it can follow them.
  function namedEnd({ map, side, index }, text) {
    const plot = plotOf(map);
    const others = (entriesOf("axis_ends").get(map) ?? []).filter((_, k) => k !== index);
    const [across, up] = TOWARDS[side];
    const scores = plot.items
      .filter((item) => !item.tick && !item.rim?.isOutside)
      .sort((a, b) => b.priority - a.priority)
      .slice(0, MOST_SCORES)
      .map(({ key, at: [x, y] }) => [key, across * x + up * y]);
    const reach = Math.max(...scores.map(([, score]) => Math.abs(score)));
    const scaled = scores.map(([key, score]) => [key, Number((score / reach).toFixed(3))]);
    const name = { text, side, scores: reach > 0 ? Object.fromEntries(scaled) : {} };
    const named = text ? [...others, name] : others;
    return withEntries("axis_ends", [[map, named.length && named]]);
  }

  function formFor({ heading, fields, group, colour, end, beside }) {
    if (end) {
      return {
        heading,
        fields: [{ label: "Name", value: end.text, hint: "what lies this way" }],
        save: ([{ value }]) => namedEnd(end, value),
      };
    }
    if (group) {
      return {
        heading,
        fields: [
          { label: "Name", value: group, hint: "empty to ungroup" },
          { label: "Colour", value: colour, isColour: true },
        ],
        save: ([name, shade]) => grouped(entriesOf("groups").get(group), name.value, shade.value),
      };
    }
    const save = (now) => ofFields(now.filter(({ isChanged }) => isChanged));
    return { heading, fields, save, beside };
  }

  document.addEventListener("click", ({ target }) => {
    const opener = target.closest?.("[data-edit]");
    if (opener) ca.editForm.open(opener, formFor(JSON.parse(opener.dataset.edit)));
  });

  Object.assign(ca.actions, {
    // A picked point is drawn even if it is hidden, so hiding drops the pick.
    hide: (keys) => ca.study.change({ ...withMembers("hidden", keys, true), selected: [] }),
    show: (keys) => ca.study.change(withMembers("hidden", keys, false)),
    resizeLabels([map, step]) {
      const drawn = plotOf(map).items.find((item) => !item.tick)?.font.size ?? 12;
      const size = ca.study.setting("font_size", drawn) + step;
      if (size >= FONT_SIZES[0] && size <= FONT_SIZES[1]) ca.study.change({ font_size: size });
    },
  });

  ca.edits = {
    entriesOf,
    withEntries,
    withMembers,
    coloured,
    grouped,
    groupsByKey,
    palette,
    plotOf,
  };
})(window.caExplorer);
