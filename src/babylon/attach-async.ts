// Attaching cloth over several frames, with the heaviest cooking in a worker.
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Unfinished, withResults } from "../cooking/offload.js";
import { type LongTask, nextTask, runLongTask } from "../simulation/long-task.js";
import type { ClothComponent } from "./component.js";
import { features } from "./features.js";
import { FrameLoop } from "./frame-loop.js";
import { MeshBinding } from "./mesh-binding.js";
import { beginReading } from "./read/transforms.js";
import { showAuthored } from "./saving/authored.js";

/** Code that is still unfinished after this many jobs, as for a mesh whose scale keeps changing, is run in place. */
const MOST_JOBS = 6;

/** The last task of each scene. They run in turn, so that clones find the first one's work done. */
const running = new WeakMap<FrameLoop, Promise<unknown>>();

export function inTurn<Result>(node: TransformNode, work: (loop: FrameLoop) => LongTask<Result>): Promise<Result> {
  if (node.isDisposed()) throw new Error(`"${node.name}" is disposed. Attach cloth to a live node.`);
  const loop = FrameLoop.of(node.getScene());
  const start = (): Promise<Result> => runLongTask(work(loop));
  const task = running.get(loop)?.then(start) ?? start();
  running.set(
    loop,
    task.then(
      () => {},
      () => {},
    ),
  );
  return task;
}

/** Runs `action`, which must change nothing until its cooking is done, with that cooking in a worker if there is one. */
export function* withWorker<Result>({ pool }: FrameLoop, action: () => Result): LongTask<Result> {
  const results = new Map<string, unknown>();
  while (pool?.isOn && results.size < MOST_JOBS) {
    try {
      beginReading();
      return withResults(results, action);
    } catch (error) {
      if (!(error instanceof Unfinished)) throw error;
      results.set(error.key, yield* pool.run(error.job));
    }
  }
  beginReading();
  return action();
}

/** Attaches cloths, which all start in one frame. On an error all are removed. */
export function* attachAll(loop: FrameLoop, pairs: readonly [ClothComponent, TransformNode][]): LongTask<void> {
  const holds: (() => void)[] = [];
  const attached: ClothComponent[] = [];
  try {
    for (const [cloth, node] of pairs) {
      yield nextTask();
      // While this holds the cooked asset, the cloth finds it ready. A fault in the mesh is told by `attach`, with its name.
      const binding = yield* attempt(
        withWorker(loop, () =>
          node.isDisposed() ? undefined : new MeshBinding(node, cloth._options, loop.unitsPerMeter, features),
        ),
      );
      try {
        yield nextTask();
        if (cloth["_pending"] === "cancelled")
          throw new Error(`The cloth for "${node.name}" was disposed before it was attached.`);
        node.addBehavior(cloth, true);
      } finally {
        binding?.dispose();
      }
      attached.push(cloth);
      holds.push(showAuthored(cloth._attached("attachAsync")));
    }
    for (const cloth of attached) yield* setUp(loop, cloth);
  } catch (error) {
    for (const cloth of attached) cloth.dispose();
    throw error;
  } finally {
    for (const release of holds) release();
  }
}

function* attempt<Result>(task: LongTask<Result>): LongTask<Result | undefined> {
  try {
    return yield* task;
  } catch {
    return undefined;
  }
}

/** Does what a cloth's first frame would, a piece at a time: fitting its character, its analysis, and its solver's tables. */
function* setUp(loop: FrameLoop, cloth: ClothComponent): LongTask<void> {
  const attachment = cloth._attachment;
  const pieces = [
    () => (attachment!.readPose(), attachment!.read()),
    () => attachment!.actor.beginFrame(attachment!.input, 0),
    () => attachment!.cloth.fullSubsteps,
  ];
  for (const piece of pieces) {
    yield nextTask();
    yield* withWorker(loop, () => void (attachment && !attachment.disposed && piece()));
  }
  // It is to start from wherever the mesh is in its first frame.
  if (attachment) attachment.started = false;
}

export async function attachAsync(cloth: ClothComponent, node: TransformNode): Promise<void> {
  // From here on, disposing of it cancels.
  cloth.init();
  return inTurn(node, (loop) => attachAll(loop, [[cloth, node]]));
}
