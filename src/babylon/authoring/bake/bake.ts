import { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { type LongTask, runLongTask } from "../../../simulation/long-task.js";
import type { ClothComponent } from "../../component.js";
import type { FrameLoop } from "../../frame-loop.js";
import { beginReading } from "../../read/transforms.js";
import { chooseKeys } from "./frames.js";
import { MeshRecording } from "./mesh-recording.js";
import { NodeRecording } from "./node-recording.js";
import { type BakeOptions, type BakePlan, type BakeResult, planBake } from "./options.js";
import { Timeline } from "./timeline.js";
import { BakeSession } from "./session.js";

const MAX_BYTES = 2 ** 30;
/** The share of the progress that is simulation. */
const SIMULATING = 0.95;

/** The last bake that each scene was asked for. One runs at a time, since each drives the scene's animation. */
const running = new WeakMap<Scene, Promise<BakeResult>>();

export async function bake(component: ClothComponent, options: BakeOptions): Promise<BakeResult> {
  const plan = planBake(options);
  const { scene } = component._attached("bake").context;
  const start = (): Promise<BakeResult> => runLongTask(work(component, options, plan), options);
  const task = running.get(scene)?.then(start, start) ?? start();
  running.set(scene, task);
  try {
    return await task;
  } finally {
    if (running.get(scene) === task) running.delete(scene);
  }
}

function* work(component: ClothComponent, options: BakeOptions, plan: BakePlan): LongTask<BakeResult> {
  const { pool } = component._attached("bake").context as FrameLoop;
  if (pool?.isOn && !pool.isReady) yield pool.starting!;
  const session = new BakeSession(component);
  const { node, binding } = session.attachment;
  const scene = node.getScene();
  const timeline = new Timeline(scene);
  const nodes = plan.recordNodes ? new NodeRecording(scene, timeline.targets) : undefined;
  let recordings: MeshRecording[];
  let keys: number[];
  try {
    try {
      const skinned = !!binding.meshPose.main && binding.skinsItself;
      binding.takeOver(true);
      recordings = binding.writer!.targets.map(({ dynamic }) => new MeshRecording(dynamic, skinned));
      checkSize(recordings, plan);
      const seek = (time: number): void => {
        timeline.seek(time);
        options.onStep?.(time);
      };
      yield* simulate(session, seek, recordings, nodes, plan);
      for (const recording of recordings) recording.closeLoop(plan.overlap);
      const choice = chooseKeys(
        recordings.map(({ tracks }) => tracks[0]),
        plan.maxTargets + (plan.overlap > 0 ? 2 : 1),
      );
      let piece = choice.next();
      for (; !piece.done; piece = choice.next()) yield SIMULATING + (1 - SIMULATING) * piece.value;
      keys = piece.value;
    } finally {
      session.dropWorker();
      timeline.seek(0);
      timeline.release();
      // Obstacles remember their last pose, and would sweep from it through the cloth that has waited.
      if (session.isOn) session.step(0);
    }
    session.check();
  } catch (error) {
    session.cancel();
    throw error;
  }
  session.finish();
  const animationGroup = new AnimationGroup(options.name ?? `${node.name} cloth`, scene);
  for (const recording of recordings) recording.addTo(animationGroup, keys, plan);
  nodes?.addTo(animationGroup, plan.framesPerSecond, plan.overlap);
  return { animationGroup, meshes: recordings.map(({ mesh }) => mesh) };
}

function* simulate(
  session: BakeSession,
  seek: (time: number) => void,
  recordings: MeshRecording[],
  nodes: NodeRecording | undefined,
  { frames, framesPerSecond, warmUp, overlap }: BakePlan,
): LongTask<void> {
  const steps = Math.ceil(60 / framesPerSecond - 1e-3);
  nodes?.watch();
  seek(-warmUp / framesPerSecond);
  session.check();
  beginReading();
  if (session.attachment.started) session.attachment.resume();
  session.step(0);
  session.useWorker();
  if (warmUp <= overlap) nodes?.record();
  for (let frame = -warmUp; ; frame++) {
    if (frame >= -overlap) for (const recording of recordings) recording.record();
    if (frame === frames) return;
    for (let step = 1; step <= steps; step++) {
      yield (SIMULATING * (warmUp + frame)) / (warmUp + frames);
      if (step === 1) nodes?.watch();
      seek((frame + step / steps) / framesPerSecond);
      yield* session.advance(
        1 / (framesPerSecond * steps),
        () => step === steps && frame + 1 >= -overlap && nodes?.record(),
      );
    }
  }
}

function checkSize(recordings: MeshRecording[], { frames, overlap }: BakePlan): void {
  const bytes = recordings.reduce((sum, recording) => sum + recording.bytes, 0) * (frames + overlap + 1);
  if (bytes <= MAX_BYTES) return;
  throw new Error(
    `The bake would take ${Math.round(bytes / 2 ** 20)} MB and the limit is 1024. Use fewer seconds, fewer framesPerSecond, or a coarser mesh.`,
  );
}
