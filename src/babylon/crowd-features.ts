// Apart from feature-sets.ts, since a bundler emits the workers' chunk for any file that leads to it.
import { attachAsync } from "./attach-async.js";
import { Scheduler } from "./schedule/scheduler.js";
import { WorkerPool } from "./schedule/worker-pool.js";

export const CROWDS = { Scheduler, WorkerPool, attachAsync };
