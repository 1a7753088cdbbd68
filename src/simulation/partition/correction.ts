import { squaredGap } from "../../cooking/points.js";
import type { Sheet } from "../../cooking/sheet.js";
import { threadBundles } from "../../cooking/thread-bundles.js";
import { DIAGONAL, findWeave } from "../../cooking/weave.js";
import { limitsKernels } from "../../kernels/generated/limits.js";
import { realtimeKernels } from "../../kernels/generated/realtime.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import { type Arena, type Block, scratch } from "../../kernels/heap.js";
import type { ClothActor } from "../actor.js";
import { foldGroups } from "../character/folds.js";
import { DRAWN_FOLDS } from "../character/shape-stiffness.js";
import type { BodyShapeInput, ClothInput } from "../frame.js";
import type { Simulation } from "../simulation.js";

/** A mask of limbs has this many bits, which a float32 holds exactly. */
const MASK_BITS = 24;
const LIMB_BYTES = 48 * MASK_BITS;
/** Limbs and threads undo some of each other's work, so they take turns this often. */
const LIMB_ROUNDS = 2;
/** The share of its thickness that cloth is kept off a limb. Contact leaves about that much. */
const CLEARANCE = 0.8;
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
 * shortens its threads, opens its sharp folds and takes it out of the limbs in `mask`, at a small part of a step's cost. `points` are about
 * `origin`, and their inverse masses are those of `home`.
 */
export function correctForPose(
  points: Block,
  origin: Float64Array,
  home: ClothActor,
  input: ClothInput,
  mask: number,
): void {
  const { cloth } = home;
  const { sheet, particles, settings } = cloth;
  const { count, workBytes } = sheet.derive(threadBundles);
  const shapes = input.character?.shapes;
  const work = scratch(LIMB_BYTES + workBytes + 4 * count);
  let capsules = 0;
  for (let i = 0; shapes && i < Math.min(shapes.length, MASK_BITS); i++) {
    if (!(mask & (1 << i)) || !shapes[i].enabled) continue;
    placeCapsule(shapes[i]);
    const out = work.f32;
    const at = 12 * capsules++;
    for (let k = 0; k < 8; k++)
      out[at + k] = ends[k] / input.unitsPerMeter + (k % 4 < 3 ? -origin[k % 4] : settings.thickness * CLEARANCE);
    for (let k = 8; k < 12; k++) out[at + k] = ends[k] / input.unitsPerMeter;
  }
  replicaKernels().copyMasses(points.ptr, particles.position.ptr, sheet.count);
  if (capsules > 0) shortenThreads(points, cloth, work);
  openFolds(points, home);
  for (let round = 0; capsules > 0 && round < LIMB_ROUNDS; round++) {
    openFolds(points, home);
    replicaKernels().leaveCapsules(points.ptr, sheet.count, sheet.derive(halfChords).ptr, work.ptr, capsules);
    shortenThreads(points, cloth, work);
  }
  shortenThreads(points, cloth, work);
}

function shortenThreads(points: Block, { sheet, stretches }: Simulation, work: Block): void {
  if (stretches) return;
  const kernels = realtimeKernels();
  const { data, count, workBytes } = sheet.derive(threadBundles);
  const at = work.ptr + LIMB_BYTES;
  kernels.configureThreads(0, 0, false, 0);
  kernels.findStrained(points.ptr, data.ptr, count, at, at + workBytes, TOLERANCE, false);
}

/** As the simulation does to a frame that it draws, if the garment has a shape stiffness. */
function openFolds(points: Block, { cloth, garment }: ClothActor): void {
  if (!garment?.limits?.values.shapeStiffness) return;
  const { data, count } = cloth.sheet.derive(foldGroups);
  const { limit, gain, most } = DRAWN_FOLDS;
  limitsKernels().openFolds(points.ptr, data.ptr, count, limit, gain, most);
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
