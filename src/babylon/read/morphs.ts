import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { MorphTarget } from "@babylonjs/core/Morph/morphTarget.js";
import type { Stencil } from "../../cooking/stencil.js";
import { readAttribute } from "./primitives.js";

interface Channel {
  target: MorphTarget;
  /** Where its primitive's coordinates start, and what they are with no morphs. */
  start: number;
  positions: ArrayLike<number>;
  normals: ArrayLike<number> | null;
  /** Its influence when the cloth was built, and when it was last read. */
  built: number;
  last: number;
}

/** The morph targets of a cloth's primitives. Those in force when it is built are part of its rest shape. */
export class Morphs {
  /** How far each authored vertex and its normal have moved: at first from the plain mesh, and after `read` since then. */
  readonly positions: Float32Array;
  readonly normals: Float32Array;
  private readonly channels: Channel[] = [];

  static of(meshes: readonly Mesh[], vertexStarts: number[]): Morphs | undefined {
    return meshes.some((mesh) => mesh.morphTargetManager?.numTargets) ? new Morphs(meshes, vertexStarts) : undefined;
  }

  private constructor(meshes: readonly Mesh[], vertexStarts: number[]) {
    this.positions = new Float32Array(3 * vertexStarts[meshes.length]);
    this.normals = this.positions.slice();
    meshes.forEach((mesh, i) => {
      const manager = mesh.morphTargetManager;
      if (!manager) return;
      const base = {
        start: 3 * vertexStarts[i],
        positions: readAttribute(mesh, "position")!,
        normals: readAttribute(mesh, "normal"),
      };
      for (let t = 0; t < manager.numTargets; t++)
        this.channels.push({ ...base, target: manager.getTarget(t), built: 0, last: 0 });
    });
    this.read();
    for (const channel of this.channels) channel.built = channel.last;
  }

  /** Returns whether any influence changed. */
  read(): boolean {
    const { channels } = this;
    let changed = false;
    for (let i = 0; i < channels.length; i++) {
      const { influence } = channels[i].target;
      if (influence === channels[i].last || !(Math.abs(influence) < 1e6)) continue;
      channels[i].last = influence;
      changed = true;
    }
    if (!changed) return false;
    this.positions.fill(0);
    this.normals.fill(0);
    for (let i = 0; i < channels.length; i++) {
      addChange(this.positions, channels[i], channels[i].target.getPositions(), channels[i].positions);
      addChange(this.normals, channels[i], channels[i].target.getNormals(), channels[i].normals);
    }
    return true;
  }
}

function addChange(
  out: Float32Array,
  channel: Channel,
  target: ArrayLike<number> | null,
  base: ArrayLike<number> | null,
): void {
  const weight = channel.last - channel.built;
  if (!weight || !base || target?.length !== base.length) return;
  for (let i = 0; i < base.length; i++) out[channel.start + i] += weight * (target[i] - base[i]) || 0;
}

/** Writes, at `at` in `out`, the vector there in `base` plus the movement of a drawn vertex. */
export function writeMorphed(
  out: Float32Array,
  base: Float32Array,
  at: number,
  moves: Float32Array,
  vertex: number,
  parents?: Stencil,
): void {
  for (let k = 0; k < 3; k++) {
    let move = parents ? 0 : moves[3 * vertex + k];
    for (let i = parents?.start[vertex] ?? 0; parents && i < parents.start[vertex + 1]; i++)
      move += parents.weight[i] * moves[3 * parents.index[i] + k];
    out[at + k] = base[at + k] + move;
  }
}
