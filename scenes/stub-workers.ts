import { source } from "../src/kernels/generated/worker.js";

interface Scope {
  onmessage?(event: { data: unknown }): void;
  postMessage(data: unknown, transfer?: Transferable[]): void;
}

const program = new Function("self", "performance", source);

/**
 * A stand-in for the `Worker` class. Each runs the real program, with its own state and memory, and gets copies of its messages.
 * It works only in `tick`, so the caller decides how slow it is. Its clock goes on by `cost` each time that it is read.
 */
export function createWorkerStub() {
  const workers: Worker[] = [];
  const jobs: string[] = [];
  const cost = { milliseconds: 0 };
  let now = 0;
  class Worker {
    onmessage: Scope["onmessage"];
    inbox: unknown[] = [];
    running = true;
    scope: Scope = { postMessage: (data, transfer) => this.onmessage?.({ data: structuredClone(data, { transfer }) }) };
    constructor() {
      workers.push(this);
    }
    postMessage(data: { job?: { name: string } }, transfer?: Transferable[]) {
      if (data.job) jobs.push(data.job.name);
      this.inbox.push(structuredClone(data, { transfer }));
    }
    terminate() {
      this.running = false;
    }
  }
  function tick() {
    for (const { scope, inbox } of workers.filter(({ running }) => running)) {
      if (!scope.onmessage) program(scope, { now: () => (now += cost.milliseconds) });
      for (const data of inbox.splice(0)) scope.onmessage!({ data });
    }
  }
  return { Worker, workers, jobs, cost, tick };
}
