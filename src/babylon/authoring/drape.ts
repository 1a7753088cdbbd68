import { checkBoolean } from "../../checks.js";
import { type DrapeResult, REMOVED, drapeWhile } from "../../drape/index.js";
import { type DrapePlan, planDrape } from "../../drape/options.js";
import { type LongTask, runLongTask } from "../../simulation/long-task.js";
import type { Order } from "../../simulation/partition/partition.js";
import type { DrapeEnd, DrapeStart } from "../../worker/jobs.js";
import type { Attachment } from "../attachment.js";
import type { ClothComponent } from "../component.js";
import { FrameLoop } from "../frame-loop.js";
import type { DrapeOptions } from "../options/drape.js";
import { beginReading } from "../read/transforms.js";

/** Cloth with no pins finds obstacles this far below it, in metres. */
const MAX_DROP = 5;

export async function drape(component: ClothComponent, options: DrapeOptions = {}): Promise<DrapeResult> {
  const plan = planDrape(options, "freeze");
  return runLongTask(work(component, plan, checkBoolean("freeze", options.freeze ?? false)), options);
}

function* work(component: ClothComponent, plan: DrapePlan, freeze: boolean): LongTask<DrapeResult> {
  if (component._attached("drape").busy)
    throw new Error("drape() cannot start during another drape of this cloth, or a bake. Await that first.");
  const attachment = readScene(component);
  const { cloth, binding } = attachment;
  let result: DrapeResult;
  attachment.busy = true;
  try {
    const isAlive = (): boolean => !attachment.disposed && component._attachment === attachment;
    result = (yield* drapeInWorker(attachment, plan, isAlive)) ?? (yield* drapeWhile(cloth, plan, isAlive));
  } finally {
    attachment.busy = false;
  }
  attachment.started = true;
  // The scene has gone on meanwhile, and may have taken the pins with it.
  beginReading();
  attachment.resume();
  cloth.calming = true;
  attachment.write();
  if (freeze) {
    binding.keep();
    component.dispose();
  }
  return result;
}

/** Returns undefined if there is no worker, or the drape needs what a worker lacks: other cloth, or pins of several kinds. */
function* drapeInWorker(
  attachment: Attachment,
  plan: DrapePlan,
  isAlive: () => boolean,
): LongTask<DrapeResult | undefined> {
  const { pool, input: frame, runner } = attachment.context as FrameLoop;
  const { cloth, input, handover } = attachment;
  const add = pool?.isOn && !cloth.settings.clothCollision && handover!.describe();
  if (!add) return undefined;
  const obstacles = frame.obstacles.map((obstacle): Order => ({
    type: "obstacle",
    command: { type: "add", obstacle, geometry: runner.scenery.geometryOf(obstacle.id) },
  }));
  // The scene goes on while the worker starts.
  const start: DrapeStart = structuredClone({
    orders: [...obstacles, add],
    frame: { ...frame, weather: runner.world.weather, seconds: 0, cloths: [input] },
    origin: cloth.origin,
    positions: cloth.particles.position.f32.slice(),
    pinned: cloth.pinned,
    targets: cloth.pins.targets.f32.slice(),
  });
  const end = yield* pool.run<DrapeEnd>({ name: "drape", parameters: [start, plan] }, () => {
    if (!isAlive()) throw new Error(REMOVED);
  });
  if (!end) return undefined;
  cloth.origin.set(end.origin);
  cloth.reset(end.positions, 4);
  return end.result;
}

/** Does for one cloth what the system does before a step, since no frame need have been rendered yet. */
function readScene(component: ClothComponent): Attachment {
  const loop = FrameLoop.of(component.attachedNode!.getScene());
  const { runner, gravity, obstacles } = loop;
  beginReading();
  component._attachment!.detail.restore();
  const { started } = component._attachment!;
  const attachment = loop.readCloth(component);
  const { actor, input } = attachment;
  attachment.started &&= started;
  if (Number.isFinite(gravity.lengthSquared())) runner.world.weather.gravity.set(gravity.asArray());
  actor.beginFrame(input, 0);
  actor.publish();
  obstacles.read(loop.unitsPerMeter, false, reachOf(attachment));
  obstacles.choose(attachment, attachment.binding.meshes, attachment.options);
  runner.scenery.load(loop.input);
  runner.scenery.choose(input.obstacles, actor.cloth, actor.obstacles);
  return attachment;
}

/** How far the cloth may get from where it is, in metres. */
function reachOf({ cloth }: Attachment): number {
  const { targets, lastTargets, particles } = cloth.pins;
  const box = cloth.bounds.f32;
  const pull = targets.f32.reduce((most, value, i) => Math.max(most, Math.abs(value - lastTargets.f32[i]) || 0), 0);
  return box[4] - box[0] + box[5] - box[1] + box[6] - box[2] + (particles.length > 0 ? 2 * pull : MAX_DROP);
}
