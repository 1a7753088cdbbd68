import type { Job } from "../../cooking/offload.js";
import type { JobReply } from "../../worker/messages.js";

/** A worker for jobs, one at a time. It is not one that steps cloth, since a job would hold up its frames. */
export class JobWorker {
  /** The share of the present job that is done. */
  fraction = 0;
  /** Undefined while the job runs. With neither a result nor an error, the worker has gone. */
  outcome: Pick<JobReply, "result" | "error"> | undefined = {};
  isAlive = true;
  private wake: (() => void) | undefined = undefined;

  constructor(
    private readonly worker: Worker,
    onDeath: (cause: string) => void,
  ) {
    worker.onmessage = ({ data }: MessageEvent<JobReply>) => {
      // The first message only says that it runs.
      if (data.fraction === undefined) return;
      this.fraction = data.fraction;
      if (data.fraction === 1) this.outcome = data;
      this.wake?.();
    };
    worker.onerror = (event) => {
      event.preventDefault();
      onDeath(event.message || "it could not start");
    };
    worker.onmessageerror = () => onDeath("its message could not be read");
  }

  start(job: Job): void {
    this.worker.postMessage({ job });
    this.fraction = 0;
    this.outcome = undefined;
  }

  /** Settles at its next news. */
  news(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  dispose(): void {
    const { worker } = this;
    worker.onmessage = worker.onerror = worker.onmessageerror = null;
    worker.terminate();
    this.isAlive = false;
    this.outcome ??= {};
    this.wake?.();
  }
}
