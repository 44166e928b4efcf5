// Turns points that are selected on a map into the subset that is mapped.
((ca) => {
  // The table controls have a list for each variable of which the method can map a subset.
  const variables = () =>
    [...document.querySelectorAll("select[data-adds-to]")]
      .map((select) => JSON.parse(select.dataset.addsTo))
      .filter(([setting]) => setting === "subset")
      .map(([, variable]) => variable);

  // The labels by variable. A variable with no point selected keeps the subset that it has.
  function chosenBy(keys) {
    const lists = variables().map((variable) => {
      const prefix = `${variable}: `;
      const own = keys.filter((key) => key.startsWith(prefix));
      return [variable, own.map((key) => key.slice(prefix.length))];
    });
    return Object.fromEntries(lists.filter(([, labels]) => labels.length));
  }

  ca.subset = {
    isOffered: (keys) => keys.length > 1 && Object.keys(chosenBy(keys)).length > 0,
    map: (keys) =>
      ca.study.change({
        subset: { ...ca.study.setting("subset", {}), ...chosenBy(keys) },
        selected: [],
      }),
  };
})(window.caExplorer);
