// Alt+Up and Alt+Down move a seriation's picked row, by the buttons on its card.
document.addEventListener("keydown", (event) => {
  if (!event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
  // In a list or a text box these keys have a meaning of their own.
  const { target } = event;
  if (target instanceof Element && target.closest("select, input, textarea, dialog")) return;
  const button = document.querySelector(`#picked [aria-keyshortcuts="Alt+${event.key}"]`);
  if (!(button instanceof HTMLButtonElement)) return;
  event.preventDefault();
  button.click();
});
