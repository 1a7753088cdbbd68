import { onTestFinished, vi } from "vitest";
import { source } from "../../src/kernels/generated/worker.js";

const program = new Function("self", "performance", source);

/**
 * Stands in for Web Workers: each runs the real program, with its own state and memory, and gets copies of its messages.
 * It works only in `tick`, so a test decides how slow it is. Its clock goes on by `cost` each time that it is read.
 */
export function stubWorkers() {
  const workers = [];
  const jobs = [];
  const cost = { milliseconds: 0 };
  let now = 0;
  class Worker {
    inbox = [];
    running = true;
    scope = { postMessage: (data, transfer) => this.onmessage?.({ data: structuredClone(data, { transfer }) }) };
    constructor() {
      workers.push(this);
    }
    postMessage(data, transfer) {
      if (data.job) jobs.push(data.job.name);
      this.inbox.push(structuredClone(data, { transfer }));
    }
    terminate() {
      this.running = false;
    }
  }
  vi.stubGlobal("Worker", Worker);
  onTestFinished(() => vi.unstubAllGlobals());
  const tick = () => {
    for (const { scope, inbox } of workers.filter(({ running }) => running)) {
      if (!scope.onmessage) program(scope, { now: () => (now += cost.milliseconds) });
      for (const data of inbox.splice(0)) scope.onmessage({ data });
    }
  };
  async function start(system, count = 1) {
    const expected = workers.length + count;
    system.workers = count;
    await vi.waitUntil(() => workers.length === expected, { interval: 1, timeout: 60_000 });
    tick();
  }
  return { workers, jobs, cost, tick, start };
}
