import { onTestFinished, vi } from "vitest";
import { createWorkerStub } from "../../scenes/stub-workers.js";

/** Stands in for Web Workers until the test ends. */
export function stubWorkers() {
  const { Worker, ...stub } = createWorkerStub();
  vi.stubGlobal("Worker", Worker);
  onTestFinished(() => vi.unstubAllGlobals());
  async function start(system, count = 1) {
    system.workers = count;
    await system._loop.pool.starting;
    stub.tick();
  }
  return { ...stub, start };
}
