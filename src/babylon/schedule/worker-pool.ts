import { Logger } from "@babylonjs/core/Misc/logger.js";
import { badValue } from "../../checks.js";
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
  /** The address of the workers' program, which must last until they have loaded it. */
  private url: string | undefined = undefined;

  /** It adds its own end to `cleanups`. */
  constructor(
    private readonly scheduler: Pick<Scheduler, "workers">,
    cleanups: (() => void)[],
  ) {
    cleanups.push(() => this.resize(0));
  }

  resize(count: number | "auto"): void {
    if (count !== "auto" && !(Number.isInteger(count) && count >= 0 && count <= MOST))
      throw badValue("workers", count, `a whole number from 0 to ${MOST}, or "auto"`);
    this.setting = count;
    const cores = globalThis.navigator?.hardwareConcurrency ?? 2;
    this.wanted = count === "auto" ? Math.min(Math.max(cores - 2, 1), cores - 1, MOST_AUTOMATIC) : count;
    const gone = this.threads.splice(this.wanted);
    for (const thread of gone) thread.dispose();
    if (gone.length > 0)
      this.scheduler.workers = this.scheduler.workers.filter((each) => !gone.includes(each as never));
    if (this.wanted > this.threads.length) this.start().catch((error) => this.giveUp(String(error)));
    else if (this.wanted === 0 && this.url) {
      URL.revokeObjectURL(this.url);
      this.url = undefined;
    }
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
        new Worker(this.url, { name: "babylon-cloth" }),
        () => scheduler.workers.includes(thread) || (scheduler.workers = [...scheduler.workers, thread]),
        (cause) => this.giveUp(cause),
      );
      threads.push(thread);
    }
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
