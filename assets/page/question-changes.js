// Turns what is done to a question into settings. Each function gives one change of the study.
// The server takes the other settings through any change of labels.
((ca) => {
  const MOST_JOINED = 3;
  const LONGEST_LABEL = 200;

  const entryOf = (setting, name) => ca.edits.entriesOf(setting).get(name);
  const textOf = (answer) => answer.text ?? answer.label;
  const labelsOf = (answers) => answers.map(({ label }) => label);
  // A grid has two entries, and one role.
  const askedAs = (entry) => entry.tickAll ?? entry.name;
  const without = (list, gone) => list.filter((item) => !gone.includes(item));

  // In a square table, what is done to the rows is done to the columns.
  function withValue(setting, entry, value) {
    const isEmpty = value == null || (typeof value === "object" && !Object.keys(value).length);
    const all = ca.edits.entriesOf(setting);
    for (const name of [entry.name, entry.twin].filter(Boolean)) {
      if (isEmpty) all.delete(name);
      else all.set(name, value);
    }
    return { [setting]: Object.fromEntries(all) };
  }

  function mergedLabel(entry, answers) {
    const texts = answers.map(textOf);
    if (texts.length > MOST_JOINED) texts.splice(2, Infinity, `${texts.length - 2} more`);
    let label = texts.join(" + ").slice(0, LONGEST_LABEL);
    while (labelsOf(entry.answers).includes(label)) label += "′";
    return label;
  }

  function merge(entry, answers) {
    const groups = new Map(Object.entries(entryOf("merged", entry.name) ?? {}));
    const label = mergedLabel(entry, answers);
    for (const answer of answers) groups.delete(answer.label);
    groups.set(
      label,
      answers.flatMap((answer) => answer.members ?? [answer.label]),
    );
    const merged = withValue("merged", entry, Object.fromEntries(groups));
    return { ...merged, selected: [] };
  }

  function split(entry, { label }) {
    const groups = Object.entries(entryOf("merged", entry.name)).filter(([key]) => key !== label);
    return { ...withValue("merged", entry, Object.fromEntries(groups)), selected: [] };
  }

  // Each chosen answer passes its neighbour, upwards for -1.
  function move(entry, chosen, step) {
    const shown = labelsOf(entry.answers);
    const asked = entryOf("category_order", entry.name); // ahead of the list, after quick clicks
    const order = asked?.length === shown.length ? [...asked] : shown;
    if (step > 0) order.reverse();
    for (let k = 1; k < order.length; k += 1) {
      if (chosen.includes(order[k]) && !chosen.includes(order[k - 1]))
        [order[k - 1], order[k]] = [order[k], order[k - 1]];
    }
    return withValue("category_order", entry, step > 0 ? order.reverse() : order);
  }

  function listed(setting, entry, labels, areIn) {
    const others = without(entryOf(setting, entry.name) ?? [], labels);
    return withValue(setting, entry, areIn ? [...others, ...labels] : others);
  }

  const keepOnly = (entry, labels) => ({
    ...withValue("dropped", entry, null),
    ...withValue("filters", entry, labels),
  });

  // An answer that a later file brings is in after a drop, and out after a "keep only".
  function drop(entry, labels) {
    const keepsSome = Boolean(entryOf("filters", entry.name));
    return listed(keepsSome ? "filters" : "dropped", entry, labels, !keepsSome);
  }

  function roles(list, names, role) {
    const setting = ca.study.setting;
    const supplementary = without(setting("supplementary_variables", []), names);
    const active = new Set(without(setting("questions", list.usual), names));
    if (role === "active") for (const name of names) active.add(name);
    if (role === "supplementary") supplementary.push(...names);
    return {
      questions: [
        ...new Set([...list.entries.map(askedAs).filter((x) => active.has(x)), ...active]),
      ],
      supplementary_variables: supplementary,
    };
  }

  // What a cell means, and how many cases the table is worth, follow from the weight.
  const weighted = (weight) => ({ weight, cells: null, effective_n: null });

  // Makes it the sample's cluster or stratum; for any other role, neither.
  function designed(entry, role) {
    const change = entry.design ? { [`sampling_${entry.design}`]: null } : {};
    if (role === "cluster" || role === "stratum") change[`sampling_${role}`] = entry.name;
    return change;
  }

  function role(list, entry, wanted) {
    const isOwn = entry.name === list.ownWeight;
    const change = entry.kind === "question" && wanted === "weight" ? asNumber(list, entry) : {};
    if (wanted === "weight") Object.assign(change, weighted(isOwn ? null : entry.name));
    else if (entry.role === "weight") Object.assign(change, weighted(""));
    // A stratum, such as a region, can be analysed too.
    if (entry.design !== "stratum" || !["active", "supplementary"].includes(wanted))
      Object.assign(change, designed(entry, wanted));
    if (list.survey && entry.kind !== "weight")
      Object.assign(change, roles(list, [askedAs(entry)], wanted));
    return change;
  }

  // For a variable that is about to be a number, which can be neither active nor crossed.
  function noLongerQuestion(entry) {
    const setting = ca.study.setting;
    const change = { ...withValue("in_order", entry, null), selected: [] };
    if (setting("questions")) change.questions = without(setting("questions"), [entry.name]);
    if ([...setting("crossed", []), ...setting("variables", [])].includes(entry.name))
      Object.assign(change, { crossed: [], variables: [], ranks: null, reference: null });
    return change;
  }

  function asNumber(list, entry) {
    const numbers = ca.edits.withMembers("as_numbers", [entry.name], true);
    const change = { ...noLongerQuestion(entry), ...numbers };
    const staysInSight = list.survey && entry.role === "active";
    return staysInSight ? { ...change, ...roles(list, [entry.name], "supplementary") } : change;
  }

  // For a number that is about to be a question, as those are active until `questions` is set.
  const keptUnused = (list, { kind, role, name }) =>
    list.survey && kind === "number" && role !== "supplementary" && roles(list, [name], "unused");

  function asQuestion(list, entry) {
    return {
      ...keptUnused(list, entry),
      ...ca.edits.withMembers("as_numbers", [entry.name], false),
      ...withValue("bands", entry, null),
      ...withValue("ranges", entry, null),
      ...(entry.role === "weight" && weighted("")),
    };
  }

  function cut(list, entry, bands) {
    return {
      selected: [],
      ...withValue("bands", entry, bands),
      ...keptUnused(list, entry),
    };
  }

  function uncut(entry) {
    return {
      ...noLongerQuestion(entry),
      ...withValue("bands", entry, null),
      ...(entry.wasQuestion && ca.edits.withMembers("as_numbers", [entry.name], true)),
    };
  }

  ca.questionChanges = {
    ...{ textOf, labelsOf, withValue, listed, merge, split, move, keepOnly, drop },
    ...{ askedAs, role, roles, designed, asNumber, asQuestion, cut, uncut },
  };
})(window.caExplorer);
