/** Makes keys press buttons. A name is a lower-case key, with "ctrl+" and "shift+" before it where they are held. */
export function addKeys(buttons: Readonly<Record<string, HTMLElement>>): void {
  addEventListener("keydown", (event) => {
    const { key = "", ctrlKey, metaKey, shiftKey, altKey } = event;
    const target = event.target as HTMLElement;
    const isCommand = ctrlKey || metaKey;
    const button = buttons[(isCommand ? `ctrl+${shiftKey ? "shift+" : ""}` : "") + key.toLowerCase()];
    if (!button || altKey || button.closest("[hidden], [inert]") || target.closest("dialog")) return;
    if (
      !isCommand &&
      target.closest(key === " " ? "button, input:not([type=range]), select" : "input[type=text], select")
    )
      return;
    // The browser's own undo would only take back the text. Leaving the field enters what was typed, as an edit to undo.
    event.preventDefault();
    if (target.matches("input[type=text]")) {
      target.blur();
      target.focus();
    }
    button.click();
  });
}
