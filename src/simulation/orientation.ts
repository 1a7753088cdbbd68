import { Arena, type Block } from "../kernels/heap.js";
import type { Simulation } from "./simulation.js";
import type { SkinnedPose } from "./skinned-pose.js";

/** Tells the simulation how the mesh is turned. Clamped pins need it: a straight row of them does not show its roll. */
export class Orientation {
  private readonly arena = new Arena();
  /** One triangle at the pins: its particles, and their posed places. */
  private triangle: { pinned: Uint32Array; corners: Block; pose: Block } | undefined = undefined;
  private readonly restFrame = new Float64Array(9);
  private readonly frame = new Float64Array(9);

  constructor(
    private readonly cloth: Simulation,
    private readonly pose: SkinnedPose,
  ) {}

  read(): void {
    const { cloth, frame, restFrame } = this;
    if (!cloth.settings.clampPins) return;
    if (this.triangle?.pinned !== cloth.pinned) this.chooseTriangle();
    const { pose, corners } = this.triangle!;
    this.pose.write(pose.ptr, cloth.origin, corners, 3);
    if (!writeFrame(pose.f32, frame)) return;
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

  private chooseTriangle(): void {
    const { sheet, pinned } = this.cloth;
    const corner = Math.max(0, sheet.triangles.indexOf(pinned[pinned.length >> 1]));
    const corners = sheet.triangles.slice(corner - (corner % 3), corner - (corner % 3) + 3);
    const rest = Float32Array.from({ length: 12 }, (_, i) => sheet.rest[3 * corners[i >> 2] + (i & 3)]);
    writeFrame(rest, this.restFrame);
    this.arena.dispose();
    this.triangle = { pinned, corners: this.arena.copy(corners), pose: this.arena.vectors(4) };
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
