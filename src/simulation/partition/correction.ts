import { threadBundles } from "../../cooking/thread-bundles.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import { type Block, scratch } from "../../kernels/heap.js";
import type { ClothActor } from "../actor.js";
import type { BodyShapeInput, ClothInput } from "../frame.js";

/** A mask of limbs has this many bits, which a float32 holds exactly. */
const MASK_BITS = 24;
/** Strain that is left as it is. */
const TOLERANCE = 0.025;

const ends = /* @__PURE__ */ new Float64Array(12);

/** A bit for each of the character's shapes that a cloth meets: those that it is not caught on. */
export function limbMask({ garment }: ClothActor): number {
  let mask = 0;
  for (let i = 0; garment && i < Math.min(garment.filter.limbs.length, MASK_BITS); i++)
    if (garment.filter.obstacles.items.includes(garment.filter.limbs[i].obstacle)) mask |= 1 << i;
  return mask;
}

/**
 * A result that is drawn on a later pose is stretched where the pose has bent since, and fast limbs are through it. This
 * shortens its threads and takes it out of the limbs in `mask`, at a small part of a step's cost. `points` are about
 * `origin`, and their inverse masses are those of `home`.
 */
export function correctForPose(
  points: Block,
  origin: Float64Array,
  home: ClothActor,
  input: ClothInput,
  mask: number,
): void {
  const { sheet, particles, settings, stretches } = home.cloth;
  const { data, count, workBytes } = sheet.derive(threadBundles);
  const shapes = input.character?.shapes;
  const work = scratch(workBytes + 4 * count + 32 * MASK_BITS);
  const list = work.ptr + 32 * MASK_BITS + workBytes;
  const kernels = realtimeKernels();
  let capsules = 0;
  for (let i = 0; shapes && i < Math.min(shapes.length, MASK_BITS); i++) {
    if (!(mask & (1 << i)) || !shapes[i].enabled) continue;
    placeCapsule(shapes[i]);
    const out = work.f32;
    const at = 8 * capsules++;
    for (let k = 0; k < 8; k++)
      out[at + k] = ends[k] / input.unitsPerMeter + (k % 4 < 3 ? -origin[k % 4] : settings.thickness);
  }
  replicaKernels().copyMasses(points.ptr, particles.position.ptr, sheet.count);
  kernels.configureThreads(0, 0, false, 0);
  for (let pass = 0; pass < 2; pass++) {
    const strained = stretches
      ? 0
      : kernels.findStrained(points.ptr, data.ptr, count, work.ptr + 32 * MASK_BITS, list, TOLERANCE, false);
    if (pass === 0) replicaKernels().leaveCapsules(points.ptr, sheet.count, work.ptr, capsules);
    if (strained === 0) break;
  }
}

/** Writes a shape's ends and radii in the world to `ends`. A rounded box counts as the capsule inside it. */
function placeCapsule({ box, capsule, bone, mesh }: BodyShapeInput): void {
  const shape = box ?? capsule;
  for (let k = 0; k < 8; k++) ends[k] = shape[k];
  // A third point, one unit from the first, gives the scale.
  for (let k = 0; k < 3; k++) ends[8 + k] = ends[k] + Number(k === 0);
  if (bone) transformEnds(bone);
  transformEnds(mesh);
  const scale = Math.sqrt((ends[8] - ends[0]) ** 2 + (ends[9] - ends[1]) ** 2 + (ends[10] - ends[2]) ** 2);
  ends[3] *= scale;
  ends[7] *= scale;
}

function transformEnds(m: ArrayLike<number>): void {
  for (let i = 0; i < 12; i += 4) {
    const x = ends[i];
    const y = ends[i + 1];
    const z = ends[i + 2];
    for (let k = 0; k < 3; k++) ends[i + k] = x * m[k] + y * m[4 + k] + z * m[8 + k] + m[12 + k];
  }
}
