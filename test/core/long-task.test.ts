import { afterEach, describe, expect, it, vi } from "vitest";
import { runLongTask } from "../../src/simulation/long-task.js";

/** Pieces of a millisecond each. */
function* work(pieces, log = []) {
  try {
    for (let i = 0; i < pieces; i++) {
      for (const end = performance.now() + 1; performance.now() < end;);
      log.push(i);
      yield i / pieces;
    }
    return "done";
  } catch (error) {
    log.push(error);
    throw error;
  }
}

afterEach(() => vi.unstubAllGlobals());

describe("runLongTask", () => {
  it("reports rising progress that ends at 1, and gives the result", async () => {
    const seen = [];
    expect(await runLongTask(work(20), { onProgress: (fraction) => seen.push(fraction) })).toBe("done");
    expect(seen.length).toBeGreaterThan(3);
    expect(seen).toEqual([...new Set(seen)].sort((a, b) => a - b));
    expect([seen[0], seen.at(-1)]).toEqual([0, 1]);
  });

  it.each(["setImmediate", "MessageChannel"])("lets a timer cancel it, through %s", async (way) => {
    if (way === "MessageChannel") vi.stubGlobal("setImmediate", undefined);
    const controller = new AbortController();
    const log = [];
    setTimeout(() => controller.abort("enough"), 5);
    await expect(runLongTask(work(2000, log), { signal: controller.signal })).rejects.toBe("enough");
    expect(log.at(-1)).toBe("enough");
  });

  it("does no work under a signal that is already aborted", async () => {
    const log = [];
    await expect(runLongTask(work(5, log), { signal: AbortSignal.abort("early") })).rejects.toBe("early");
    expect(log).toEqual([]);
  });

  it("lets the work clean up when onProgress throws", async () => {
    const log = [];
    const error = new Error("from the callback");
    const onProgress = () => {
      throw error;
    };
    await expect(runLongTask(work(5, log), { onProgress })).rejects.toBe(error);
    expect(log).toEqual([0, error]);
  });

  it("names a bad option", async () => {
    await expect(runLongTask(work(1), { signal: new AbortController() })).rejects.toThrow(/must be an AbortSignal/);
    await expect(runLongTask(work(1), { onProgress: 3 })).rejects.toThrow(/onProgress must be a function/);
  });
});
