import { find } from "./dom.js";

let timer = 0;

/** Errors, and notes that offer an action, stay until they are dismissed or replaced. */
export function notify(message: string, kind: "note" | "error" = "note", offer?: [string, () => unknown]): void {
  Object.assign(find("#notice"), { hidden: false, className: kind });
  find("#notice span").textContent = message.slice(0, 500);
  const onclick = (): void => {
    dismiss();
    void attempt(offer![1]);
  };
  Object.assign(find("#offer"), { hidden: !offer, textContent: offer?.[0], onclick });
  find("#dismiss").onclick = dismiss;
  clearTimeout(timer);
  if (offer) find("#offer").focus();
  else if (kind === "note") timer = window.setTimeout(dismiss, 7000);
}

export function dismiss(): void {
  find("#notice").hidden = true;
}

/** Runs something that the user asked for, and shows its error if it fails. An action that is not async runs at once. */
export async function attempt(action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    if ((error as Error)?.name === "AbortError") return;
    notify((error as Error)?.message ?? String(error), "error");
    // Unlike a refused file or value, these are faults in the code.
    if (error instanceof TypeError || error instanceof ReferenceError) reportError(error);
  }
}

export interface Task {
  onProgress(fraction: number): void;
  signal: AbortSignal;
}

let running: AbortController | undefined;

/** Shows a progress bar while `work` runs. Starting other work cancels it. */
export async function withProgress<T>(label: string, work: (task: Task) => Promise<T>): Promise<T> {
  running?.abort();
  const controller = (running = new AbortController());
  const bar = find<HTMLProgressElement>("#progress progress");
  bar.removeAttribute("value");
  find("#progress span").textContent = label;
  find("#progress button").onclick = () => controller.abort();
  find("#progress").hidden = false;
  try {
    return await work({ signal: controller.signal, onProgress: (fraction) => (bar.value = fraction) });
  } finally {
    if (running === controller) find("#progress").hidden = true;
  }
}
