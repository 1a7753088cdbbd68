import { checkBoolean } from "../../checks.js";
import { runLongTask } from "../../simulation/long-task.js";
import { type DrapeResult, type DrapeSettings, drapeWhile } from "../../drape/index.js";
import { type DrapePlan, planDrape } from "../../drape/options.js";
import type { Attachment } from "../attachment.js";
import type { ClothComponent } from "../component.js";
import { beginReading } from "../read/transforms.js";

export type { DrapeResult };

/** How to drape a cloth, and what becomes of it. */
export interface DrapeOptions extends DrapeSettings {
  /** Leaves the mesh in the draped shape as a static prop, and removes the component. Default false. */
  freeze?: boolean;
}

/** Cloth with no pins finds obstacles this far below it, in metres. */
const MAX_DROP = 5;

export async function drape(component: ClothComponent, options: DrapeOptions = {}): Promise<DrapeResult> {
  const plan = planDrape(options, "freeze");
  return runLongTask(work(component, plan, checkBoolean("freeze", options.freeze ?? false)), options);
}

function* work(component: ClothComponent, plan: DrapePlan, freeze: boolean): Generator<number, DrapeResult, void> {
  if (component._attached("drape").busy)
    throw new Error("drape() cannot start during another drape of this cloth, or a bake. Await that first.");
  const attachment = readScene(component);
  const { cloth, binding } = attachment;
  let result: DrapeResult;
  attachment.busy = true;
  try {
    result = yield* drapeWhile(cloth, plan, () => !attachment.disposed && component._attachment === attachment);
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

/** Does for one cloth what the system does before a step, since no frame need have been rendered yet. */
function readScene(component: ClothComponent): Attachment {
  let attachment = component._attachment!;
  const { system } = attachment;
  beginReading();
  attachment.binding.read();
  if (attachment.unitsPerMeter !== system.unitsPerMeter || attachment.binding.rescaled) {
    component._rebuild();
    attachment = component._attachment!;
  }
  attachment.detail.restore();
  if (!attachment.started) {
    attachment.reset();
    attachment.pins.grab();
  }
  attachment.read(0);
  const { x, y, z } = system.gravity;
  if (Number.isFinite(x + y + z)) system._world.weather.gravity.set([x, y, z]);
  system._obstacles.read(system.unitsPerMeter, reachOf(attachment));
  return attachment;
}

/** How far the cloth may get from where it is, in metres. */
function reachOf({ cloth }: Attachment): number {
  const { targets, lastTargets, particles } = cloth.pins;
  const box = cloth.bounds.f32;
  const pull = targets.f32.reduce((most, value, i) => Math.max(most, Math.abs(value - lastTargets.f32[i]) || 0), 0);
  return box[4] - box[0] + box[5] - box[1] + box[6] - box[2] + (particles.length > 0 ? 2 * pull : MAX_DROP);
}
