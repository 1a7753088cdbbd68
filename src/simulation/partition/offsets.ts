// A result is kept as each particle's offset from its pose, in the space of what carries the pins. Added to a later pose,
// it leaves the pins exactly on that pose's bones, however old it is.
import { invertMap, toClothSpace } from "../../collision/pose.js";
import { replicaKernels } from "../../kernels/generated/replica.js";
import type { Block } from "../../kernels/heap.js";
import type { SkinnedPose } from "../skinned-pose.js";

/** The mesh's pose, the one node that all pins follow, or for cloth with no pins a matrix that stays as it is. */
export type Carrier = "pose" | "node" | Float64Array;

const map = /* @__PURE__ */ new Float64Array(16);

export function carrierMatrix({ input }: SkinnedPose, carrier: Carrier): ArrayLike<number> {
  return carrier === "pose" ? input.skinToWorld : carrier === "node" ? input.pins[0].node! : carrier;
}

/** Writes the pose to `out`, or zeros if the carrier is rigid, and leaves the map from offsets to cloth space in `map`. */
function writePose(pose: SkinnedPose, carrier: Carrier, origin: Float64Array, out: Block): void {
  toClothSpace(carrierMatrix(pose, carrier), pose.input.unitsPerMeter, origin, map);
  if (carrier !== "pose") return void out.f32.fill(0, 0, 4 * pose.loaded.sheet.count);
  pose.write(out.ptr, origin);
  map[12] = map[13] = map[14] = 0;
}

/** Writes the offsets of `points`, which are about `origin`. `work` has room for a matrix. */
export function measureOffsets(
  pose: SkinnedPose,
  carrier: Carrier,
  points: Block,
  origin: Float64Array,
  out: Block,
  work: Block,
): void {
  writePose(pose, carrier, origin, out);
  invertMap(map);
  work.f32.set(map);
  replicaKernels().measureOffsets(out.ptr, points.ptr, pose.loaded.sheet.count, work.ptr);
}

/** Two results, and how far from the first to the second the cloth is drawn. */
export interface OffsetMix {
  from: Block;
  to: Block;
  share: number;
  /** Scales the offsets from a pose: at 0 the cloth is plainly skinned. */
  strength: number;
}

/** Writes the points that some offsets stand for, about `origin`. Their bounds follow the matrix in `work`. */
export function applyOffsets(
  pose: SkinnedPose,
  carrier: Carrier,
  { from, to, share, strength }: OffsetMix,
  origin: Float64Array,
  out: Block,
  work: Block,
): void {
  writePose(pose, carrier, origin, out);
  for (let i = 0; strength < 1 && carrier === "pose" && i < 12; i++) map[i] *= strength;
  work.f32.set(map);
  replicaKernels().addOffsets(out.ptr, from.ptr, to.ptr, share, pose.loaded.sheet.count, work.ptr, work.ptr + 64);
}
