import { squaredGap } from "../../cooking/points.js";
import type { Sheet } from "../../cooking/sheet.js";
import { threadBundles } from "../../cooking/thread-bundles.js";
import { DIAGONAL, findWeave } from "../../cooking/weave.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import { type Arena, type Block, scratch } from "../../kernels/heap.js";
import type { ClothActor } from "../actor.js";
import type { BodyShapeInput, ClothInput } from "../frame.js";

/** A mask of limbs has this many bits, which a float32 holds exactly. */
const MASK_BITS = 24;
/** Strain that is left as it is. */
const TOLERANCE = 0.025;

const ends = /* @__PURE__ */ new Float64Array(12);

/** For `sheet.derive`: the square of half of each particle's longest thread. */
function halfChords(sheet: Sheet, arena: Arena): Block {
  const { edges, kinds } = findWeave(sheet);
  const chords = new Float32Array(sheet.count + 4);
  edges.ends.forEach((p, end) => {
    if (kinds[end >> 1] !== DIAGONAL)
      chords[p] = Math.max(chords[p], squaredGap(sheet.rest, p, sheet.rest, edges.ends[end ^ 1]) / 4);
  });
  return arena.copy(chords);
}

/** A bit for each of the character's shapes that a cloth meets: those that it is not caught on. Only a closed garment is near enough to limbs to need any. */
export function limbMask({ garment }: ClothActor): number {
  let mask = 0;
  for (let i = 0; garment?.filter.analysis?.isClosed && i < Math.min(garment.filter.limbs.length, MASK_BITS); i++)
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
  const chords = sheet.derive(halfChords).ptr;
  const work = scratch(48 * MASK_BITS + 16 * particles.padded + workBytes + 4 * count);
  const supports = work.ptr + 48 * MASK_BITS;
  const threadWork = supports + 16 * particles.padded;
  const kernels = realtimeKernels();
  work.f32.fill(0, 12 * MASK_BITS, 12 * MASK_BITS + 4 * particles.padded);
  let capsules = 0;
  for (let i = 0; shapes && i < Math.min(shapes.length, MASK_BITS); i++) {
    if (!(mask & (1 << i)) || !shapes[i].enabled) continue;
    placeCapsule(shapes[i]);
    const out = work.f32;
    const at = 12 * capsules++;
    for (let k = 0; k < 8; k++)
      out[at + k] = ends[k] / input.unitsPerMeter + (k % 4 < 3 ? -origin[k % 4] : settings.thickness / 2);
    for (let k = 8; k < 12; k++) out[at + k] = ends[k] / input.unitsPerMeter;
  }
  replicaKernels().copyMasses(points.ptr, particles.position.ptr, sheet.count);
  // The threads come first, so that the limbs have the last word but for what then slides along them.
  for (let pass = 0; pass < 3; pass++) {
    if (pass === 1) replicaKernels().leaveCapsules(points.ptr, sheet.count, chords, supports, work.ptr, capsules);
    if (stretches) continue;
    kernels.configureThreads(pass === 2 ? supports : 0, 0, false, 0);
    const list = threadWork + workBytes;
    if (kernels.findStrained(points.ptr, data.ptr, count, threadWork, list, TOLERANCE, false) === 0 && pass > 0) break;
  }
}

/** Writes a shape in the world to `ends`, as `leaveCapsules` takes it. */
function placeCapsule({ box, capsule, bone, mesh }: BodyShapeInput): void {
  const shape = box ?? capsule;
  const width = box ? Math.sqrt(box[8] * box[8] + box[9] * box[9] + box[10] * box[10]) : 0;
  for (let k = 0; k < 8; k++) ends[k] = shape[k];
  // A third point, one unit across from the first, gives the scale.
  for (let k = 0; k < 3; k++) ends[8 + k] = ends[k] + (width > 0 ? shape[8 + k] / width : Number(k === 0));
  if (bone) transformEnds(bone);
  transformEnds(mesh);
  const scale = Math.sqrt((ends[8] - ends[0]) ** 2 + (ends[9] - ends[1]) ** 2 + (ends[10] - ends[2]) ** 2);
  for (let k = 0; k < 3; k++) ends[8 + k] = (ends[8 + k] - ends[k]) * width;
  ends[3] *= scale;
  ends[7] *= scale;
  ends[11] = box ? box[11] * scale : 0;
}

function transformEnds(m: ArrayLike<number>): void {
  for (let i = 0; i < 12; i += 4) {
    const x = ends[i];
    const y = ends[i + 1];
    const z = ends[i + 2];
    for (let k = 0; k < 3; k++) ends[i + k] = x * m[k] + y * m[4 + k] + z * m[8 + k] + m[12 + k];
  }
}
