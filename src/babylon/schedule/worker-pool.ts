import { Logger } from "@babylonjs/core/Misc/logger.js";
import { badValue } from "../../checks.js";
import type { Job } from "../../cooking/offload.js";
import type { LongTask } from "../../simulation/long-task.js";
import { JobWorker } from "./job-worker.js";
import type { Scheduler } from "./scheduler.js";
import type { WorkerThread } from "./worker-thread.js";

/** "auto" leaves two cores to the page and the browser, and takes at most this many. */
const MOST_AUTOMATIC = 4;
const MOST = 32;

/** Starts and stops a scene's workers. Their code is downloaded when the first is asked for. */
export class WorkerPool {
  setting: number | "auto" = 0;
  private wanted = 0;
  private readonly threads: WorkerThread[] = [];
  /** Those that have a job, and one that has had one, whose code is compiled. */
  private readonly busy = new Set<JobWorker>();
  private spare: JobWorker | undefined = undefined;
  /** Settles once the code has been downloaded, or has failed to be. */
  starting: Promise<void> | undefined = undefined;
  /** The address of the workers' program, which must last until they have loaded it. */
  private url: string | undefined = undefined;

  /** It adds its own end to `cleanups`. */
  constructor(
    private readonly scheduler: Pick<Scheduler, "workers">,
    cleanups: (() => void)[],
  ) {
    cleanups.push(() => this.resize(0));
  }

  get isOn(): boolean {
    return this.wanted > 0;
  }

  /** Whether its code has been downloaded. */
  get isReady(): boolean {
    return !!this.url;
  }

  resize(count: number | "auto"): void {
    if (count !== "auto" && !(Number.isInteger(count) && count >= 0 && count <= MOST))
      throw badValue("workers", count, `a whole number from 0 to ${MOST}, or "auto"`);
    const { scheduler } = this;
    const cores = globalThis.navigator?.hardwareConcurrency ?? 2;
    this.setting = count;
    this.wanted = count === "auto" ? Math.min(Math.max(cores - 2, 1), cores - 1, MOST_AUTOMATIC) : count;
    const gone: unknown[] = this.threads.splice(this.wanted).map((thread) => (thread.dispose(), thread));
    if (gone.length > 0) scheduler.workers = scheduler.workers.filter((each) => !gone.includes(each));
    if (this.wanted > this.threads.length) this.starting = this.start().catch((error) => this.giveUp(String(error)));
    if (this.wanted > 0) return;
    for (const worker of [...this.busy, this.spare]) worker?.dispose();
    if (this.url) URL.revokeObjectURL(this.url);
    this.url = this.spare = undefined;
  }

  /** Does a job in a worker of its own, and throws what that throws. Returns undefined if no worker could do it. */
  *run<Result>(job: Job, check?: () => void): LongTask<Result | undefined> {
    if (!this.url && this.starting) yield this.starting;
    if (!this.url) return undefined;
    const worker = this.take();
    try {
      return yield* this.runIn<Result>(worker, job, check);
    } finally {
      // Ending a worker is the only way to cancel its job.
      if (worker.outcome && worker.isAlive && !this.spare) this.busy.delete((this.spare = worker));
      else this.end(worker);
    }
  }

  /** A worker for jobs that build on each other. The pool must be ready, and `end` must follow. */
  take(): JobWorker {
    const worker = this.spare ?? new JobWorker(this.createWorker(), (cause) => this.giveUp(cause));
    this.spare = undefined;
    this.busy.add(worker);
    return worker;
  }

  /** As `run`. `check` is called at each piece of news, and may throw. */
  *runIn<Result>(worker: JobWorker, job: Job, check?: () => void): LongTask<Result | undefined> {
    if (!worker.isAlive) return undefined;
    worker.start(job);
    while (!worker.outcome) {
      yield worker.fraction;
      if (!worker.outcome) yield worker.news();
      check?.();
    }
    const { result, error } = worker.outcome;
    if (error !== undefined) throw new Error(error);
    return result as Result | undefined;
  }

  end(worker: JobWorker): void {
    this.busy.delete(worker);
    worker.dispose();
  }

  private async start(): Promise<void> {
    const [{ WorkerThread }, { source }] = await Promise.all([
      import("./worker-thread.js"),
      import("../../kernels/generated/worker.js"),
    ]);
    const { threads, scheduler } = this;
    while (threads.length < this.wanted) {
      this.url ??= URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
      const thread: WorkerThread = new WorkerThread(
        this.createWorker(),
        () => scheduler.workers.includes(thread) || (scheduler.workers = [...scheduler.workers, thread]),
        (cause) => this.giveUp(cause),
      );
      threads.push(thread);
    }
  }

  private createWorker(): Worker {
    return new Worker(this.url!, { name: "babylon-cloth" });
  }

  /** What has stopped one worker would stop the rest. Setting `workers` again tries afresh. */
  private giveUp(cause: string): void {
    if (this.wanted === 0) return;
    this.resize(0);
    Logger.Warn(
      `Cloth goes on in the main thread, since its worker failed: ${cause}. A content security policy must allow "worker-src blob:".`,
    );
  }
}
