import { UNLIMITED } from "../../collision/limits.js";
import { Arena } from "../../kernels/heap.js";
import { computeNormals } from "../../mesh/cells.js";
import { nearestSources } from "../../mesh/geodesics.js";
import { findPieces } from "../../mesh/pieces.js";
import type { Attachment } from "../attachment.js";
import { readAttribute } from "../binding/primitives.js";
import { type Capsule, type Point, bodyDistance, dot, nearest, offset, unit } from "./capsule-fit.js";

export const TUNE = { openReach: 1.4, closedReach: 0.9, openSink: 0.8, closedSink: 0.0, gapShare: 1, ray: 0.25 };

/** What can be told about a garment from its pose and the body that it is on. Each list has a value a particle. */
export interface Survey {
  /** 1 where the sheet's normal points away from the body, −1 where it points at it. */
  side: Int8Array;
  /** Automatic limits, in metres. */
  maxDistance: Float32Array;
  backstop: Float32Array;
}

/** How far a ray goes before it meets the body, or `UNLIMITED` if that is more than `reach`. */
function castRay(body: readonly Capsule[], from: Point, direction: Point, reach: number): number {
  for (let along = 0; along <= reach;) {
    const distance = bodyDistance(body, offset(from, direction, along));
    if (distance < 0.01 * reach) return Math.max(0, along + distance);
    along += distance;
  }
  return UNLIMITED;
}

/** Each particle's unsimulated position, in world metres, and its normal. */
function readPose({ binding, cloth }: Attachment): Point[][] {
  const arena = new Arena();
  const blocks = [0, 1].map(() => arena.vectors(cloth.particles.padded));
  binding.pose(blocks[0], cloth.origin);
  computeNormals(cloth.sheet, blocks[0], blocks[1]);
  const lists = blocks.map(({ f32 }, isNormal) =>
    Array.from(cloth.mass, (_, p) => [0, 1, 2].map((k) => f32[4 * p + k] + (isNormal ? 0 : cloth.origin[k]))),
  );
  arena.dispose();
  return lists;
}

/** With no body to face away from, a cloth faces the way that its mesh's normals do. */
function meshNormals({ binding }: Attachment): Point[] {
  const normals = binding.meshes.flatMap((mesh) => Array.from(readAttribute(mesh, "normal") ?? []));
  const [x, y, z] = [0, 1, 2].map((k) => binding.sample(normals.filter((_, i) => i % 3 === k)));
  const { m } = binding.meshes[0].getWorldMatrix();
  return Array.from(x, (_, p) => [0, 1, 2].map((k) => x[p] * m[k] + y[p] * m[4 + k] + z[p] * m[8 + k]));
}

/** `body` is in world metres, and may be empty. */
export function surveyGarment(attachment: Attachment, body: readonly Capsule[]): Survey {
  const { sheet, pinned } = attachment.cloth;
  const { count, area } = sheet;
  const [points, normals] = readPose(attachment);
  const [{ distance, source }] = nearestSources(sheet, pinned);
  const outward =
    body.length > 0 ? points.map((p) => (bodyDistance(body, p), nearest.slice(0, 3))) : meshNormals(attachment);
  const side = new Int8Array(count);
  const maxDistance = new Float32Array(count);
  const backstop = new Float32Array(count);
  for (const { particles: piece, area: pieceArea } of findPieces(sheet)[0]) {
    const sum = (vectorOf: (p: number) => Point): Point =>
      piece.reduce((total, p) => offset(total, vectorOf(p), area[p]), [0, 0, 0]);
    const sign = sum((p) => [dot(normals[p], outward[p]), 0, 0])[0] < 0 ? -1 : 1;
    // Seen along the way that it hangs, a skirt's normals cancel and a cape's do not.
    const down = unit(sum((p) => offset(points[p], points[source[p]] ?? points[p], -1)));
    const facing = sum((p) => offset(normals[p], down, -dot(normals[p], down)));
    const open = Math.min(1, Math.max(0, (Math.sqrt(dot(facing, facing)) / pieceArea - 0.15) / 0.3));
    const reach = TUNE.closedReach + open * (TUNE.openReach - TUNE.closedReach);
    const sink = TUNE.closedSink + (attachment.binding.deforms ? open : 1) * (TUNE.openSink - TUNE.closedSink);
    for (const p of piece) {
      const inward = offset([0, 0, 0], normals[p], -sign);
      const length = Math.min(distance[p], UNLIMITED);
      side[p] = sign;
      maxDistance[p] = reach * length;
      backstop[p] = TUNE.gapShare * castRay(body, points[p], inward, TUNE.ray * Math.sqrt(pieceArea)) + sink * length;
    }
  }
  return { side, maxDistance, backstop };
}
