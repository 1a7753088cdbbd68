import { badValue } from "../checks.js";

/** How to follow and cancel work that takes many frames. */
export interface TaskOptions {
  /** Hears the share that is done: it never falls, and is 1 only at the end. */
  onProgress?: (fraction: number) => void;
  /** Cancels the work. The promise then rejects with the signal's reason. */
  signal?: AbortSignal;
}

/** Work that yields the share that it has done, or a promise to wait for. */
export type LongTask<Result> = Generator<number | Promise<void>, Result, void>;

/** The keys of `TaskOptions`, for `checkKeys`. */
export const TASK_OPTIONS = ["onProgress", "signal"] as const;

/** How long work runs before the page gets a turn, in milliseconds. */
const SLICE = 6;

/**
 * Runs `work`, which yields the share that it has done after each small piece, and gives the page a turn every few
 * milliseconds. It starts before this returns. If the signal is aborted or `onProgress` throws, the error is thrown
 * inside `work` at its `yield`, so its `catch` and `finally` can put things back. Anything may have happened at a `yield`.
 */
export async function runLongTask<Result>(
  work: LongTask<Result>,
  { onProgress, signal }: TaskOptions = {},
): Promise<Result> {
  if (onProgress !== undefined && typeof onProgress !== "function")
    throw badValue("onProgress", onProgress, "a function");
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    throw badValue("signal", signal, "an AbortSignal, such as new AbortController().signal");
  signal?.throwIfAborted();

  let reported = -1;
  let deadline = performance.now() + SLICE;
  let piece = work.next();
  for (; !piece.done; piece = work.next()) {
    try {
      if (typeof piece.value !== "number") {
        await piece.value;
        deadline = performance.now() + SLICE;
        signal?.throwIfAborted();
        continue;
      }
      // The first report is made at once, so that even short work can be cancelled from `onProgress`.
      const fraction = Math.min(piece.value || 0, 0.999);
      const due = performance.now() >= deadline;
      if (fraction > reported && (due || reported < 0 || fraction >= reported + 0.05))
        onProgress?.((reported = fraction));
      if (due) {
        await nextTask();
        deadline = performance.now() + SLICE;
      }
      signal?.throwIfAborted();
    } catch (error) {
      work.throw(error);
      throw error;
    }
  }
  onProgress?.(1);
  return piece.value;
}

/** Lets input, timers and rendering run. `setTimeout` would wait 4 ms, and a whole second in a hidden tab. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { setImmediate } = globalThis as { setImmediate?: (callback: () => void) => void };
    if (setImmediate) return setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}
