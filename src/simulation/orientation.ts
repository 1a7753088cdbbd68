import { Arena, type Block } from "../kernels/heap.js";
import type { Attachment } from "../babylon/attachment.js";
import type { ClothOptions } from "../babylon/options.js";
import type { Part } from "../babylon/part.js";

/** Tells the simulation how the mesh is turned. Clamped pins need it: a straight row of them does not show its roll. */
export class Orientation implements Part {
  private readonly arena = new Arena();
  /** One triangle at the pins: its particles, and their posed places. */
  private triangle: { corners: Block; pose: Block } | undefined = undefined;
  private readonly restFrame = new Float64Array(9);
  private readonly frame = new Float64Array(9);

  constructor(private readonly attachment: Attachment) {}

  configure(options: Readonly<ClothOptions>): void {
    this.arena.dispose();
    this.triangle = undefined;
    if (!options.clampPins) return;
    const { sheet, pinned } = this.attachment.cloth;
    const corner = Math.max(0, sheet.triangles.indexOf(pinned[pinned.length >> 1]));
    const corners = sheet.triangles.slice(corner - (corner % 3), corner - (corner % 3) + 3);
    const rest = Float32Array.from({ length: 12 }, (_, i) => sheet.rest[3 * corners[i >> 2] + (i & 3)]);
    writeFrame(rest, this.restFrame);
    this.triangle = { corners: this.arena.copy(corners), pose: this.arena.vectors(4) };
    this.read();
  }

  read(): void {
    const { triangle, frame, restFrame } = this;
    if (!triangle) return;
    const { binding, cloth } = this.attachment;
    binding.pose(triangle.pose, cloth.origin, triangle.corners, 3);
    if (!writeFrame(triangle.pose.f32, frame)) return;
    for (let axis = 0; axis < 3; axis++) {
      for (let k = 0; k < 3; k++) {
        cloth.orientation[3 * axis + k] =
          restFrame[axis] * frame[k] + restFrame[3 + axis] * frame[3 + k] + restFrame[6 + axis] * frame[6 + k];
      }
    }
  }

  dispose(): void {
    this.arena.dispose();
  }
}

/** Three orthonormal axes from a triangle with four floats a corner. Returns false if it has no area. */
function writeFrame(corners: Float32Array, out: Float64Array): boolean {
  for (let k = 0; k < 3; k++) {
    out[k] = corners[4 + k] - corners[k];
    out[3 + k] = corners[8 + k] - corners[k];
  }
  for (let at = 6; at >= 3; at -= 3) {
    const other = 9 - at;
    for (let k = 0; k < 3; k++) {
      const i = (k + 1) % 3;
      const j = (k + 2) % 3;
      out[at + k] = out[i] * out[other + j] - out[j] * out[other + i];
    }
  }
  for (let at = 0; at < 9; at += 3) {
    const length = Math.sqrt(out[at] * out[at] + out[at + 1] * out[at + 1] + out[at + 2] * out[at + 2]);
    if (!(length > 0)) return false;
    for (let k = 0; k < 3; k++) out[at + k] /= length;
  }
  return true;
}
