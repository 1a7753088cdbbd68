import { type PackedStencil, packStencil, skinPoints } from "../cooking/packed-stencil.js";
import { trianglesWhere } from "../cooking/points.js";
import type { Stencil } from "../cooking/stencil.js";
import { Arena, type Block } from "../kernels/heap.js";
import { Surface } from "./surface.js";

/** A mesh obstacle as it was modelled. Obstacles with one `id` share its tree. */
export interface MeshGeometry {
  id: number;
  positions: ArrayLike<number>;
  indices: ArrayLike<number>;
  solid?: boolean;
  /** Makes it solid below, though it bounds no volume. */
  isGround?: boolean;
  skin?: Stencil & { slots: number };
}

/** A mesh obstacle's shape in one frame. */
export interface MeshInput {
  kind: "mesh";
  /** What is left of its world matrix, in metres, once the rigid pose is taken out. */
  stretch: Float64Array;
  /** For a mesh that deforms: its skin's matrices, and its vertices before skinning. */
  bones?: ArrayLike<number>;
  positions?: ArrayLike<number> | null;
}

/** Keeps a surface in the shape of some geometry: scaled, morphed and skinned. */
export class MeshShape {
  readonly surface: Surface;
  users = 0;
  private readonly arena = new Arena();
  private readonly rest: Block;
  private readonly stretch = this.arena.vectors(4);
  private readonly skin: (PackedStencil & { bones: Block }) | undefined;

  constructor(readonly geometry: MeshGeometry) {
    const { positions, indices, skin } = geometry;
    const corners = Uint32Array.from(indices);
    const isSound = (v: number): boolean =>
      Math.abs(positions[3 * v] + positions[3 * v + 1] + positions[3 * v + 2]) < 1e15;
    this.surface = new Surface(
      positions,
      trianglesWhere(
        corners,
        (t) => isSound(corners[3 * t]) && isSound(corners[3 * t + 1]) && isSound(corners[3 * t + 2]),
      ),
    );
    this.rest = this.arena.bytes(this.surface.points.bytes);
    this.rest.f32.set(this.surface.points.f32);
    this.skin = skin && { ...packStencil(this.arena, skin), bones: this.arena.vectors(4 * skin.slots) };
  }

  /** Unless `swept`, the surface jumps to its new shape. */
  load({ stretch, bones, positions }: MeshInput, swept: boolean): void {
    const { surface, skin } = this;
    const known = this.stretch.f32;
    const rest = this.rest.f32;
    const mirrored = !(known[10] * stretch[10] > 0);
    let change = 0;
    for (let i = 0; i < 12; i++) change += Math.abs(stretch[i] - known[i]);
    if (change > 1e-5 * (stretch[0] + stretch[5])) known.set(stretch);
    else if (!bones && !positions && surface.swell === 0) return;
    if (skin && bones) {
      const out = skin.bones.f32;
      for (let i = Math.min(out.length, bones.length) - 1; i >= 0; i--) out[i] = bones[i];
    }
    if (positions?.length === 3 * surface.count) {
      for (let i = 0, at = 0; i < positions.length; i++, at += i % 3 ? 1 : 2) rest[at] = positions[i];
    }
    swept &&= !mirrored;
    if (swept) surface.remember();
    skinPoints(surface.points.ptr, this.rest, 0, surface.count, this.stretch, skin, skin?.bones);
    surface.commit(swept);
    if (mirrored) surface.findInside(!!this.geometry.isGround);
  }

  dispose(): void {
    this.surface.dispose();
    this.arena.dispose();
  }
}
