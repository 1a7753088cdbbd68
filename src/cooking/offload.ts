// Lets code that cooks as it reads have its heavy, pure parts done elsewhere. The code is run, stops at the first such part
// by throwing `Unfinished`, and is run again once that part's result is known.

/** A call of one of the functions in worker/jobs.ts, whose arguments are plain data. */
export interface Job {
  name: string;
  parameters: unknown[];
}

export class Unfinished extends Error {
  constructor(
    readonly key: string,
    readonly job: Job,
  ) {
    super("Cooking has yet to finish");
  }
}

let known: ReadonlyMap<string, unknown> | undefined;

/** Runs `action`, in which each `offload` gives the result under its key or else throws. */
export function withResults<Result>(results: ReadonlyMap<string, unknown>, action: () => Result): Result {
  known = results;
  try {
    return action();
  } finally {
    known = undefined;
  }
}

/** `key` stands for all that the result depends on. Outside `withResults` this is `inPlace()`. */
export function offload<Result>(key: string, describe: () => Job, inPlace: () => Result): Result {
  if (!known) return inPlace();
  if (known.has(key)) return (known.get(key) as Result | undefined) ?? inPlace();
  throw new Unfinished(key, describe());
}
