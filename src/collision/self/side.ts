import type { Arena, Block } from "../../kernels/heap.js";
import { findEdges } from "../../cooking/edges.js";
import { nearestSources } from "../../cooking/geodesics.js";
import type { ClothState } from "../constraint.js";
import { type Tree, patchTree } from "./tree.js";

/** What pairs need to know of a cloth. */
export interface Layer extends Pick<ClothState, "sheet" | "bounds" | "stretches"> {
  readonly particles: { readonly velocity: Block };
  /** Replaced whole when the pins change. */
  readonly pinned: Uint32Array;
}

/** One cloth's part in a set of pairs. */
export class Side {
  readonly count: number;
  readonly tree: Tree;
  /** The rest shape, with each particle's distance from the pins in w once `measureDepths` has run. */
  readonly shape: Block;
  private pinned: Uint32Array | undefined = undefined;

  /** `points` is the address of its first point. */
  constructor(
    readonly layer: Layer,
    readonly points: number,
    arena: Arena,
  ) {
    const { sheet } = layer;
    this.count = sheet.count;
    this.tree = sheet.derive(patchTree);
    this.shape = arena.vectors(sheet.count);
    sheet.rest.forEach((value, i) => (this.shape.f32[i + Math.floor(i / 3)] = value));
  }

  /** The length, as a multiple of the rest length, at which a cell counts as snagged. */
  get snagged(): number {
    return this.layer.stretches ? 4 : 1.5;
  }

  /** Tells untangling the way to the hem. Only tangled cloth pays for it. */
  measureDepths(): void {
    if (this.pinned !== this.layer.pinned) this.writeDepths((this.pinned = this.layer.pinned));
  }

  private writeDepths(pinned: Uint32Array): void {
    const { sheet } = this.layer;
    const { ends, faces } = findEdges(sheet);
    const depths = nearestSources(sheet, pinned)[0].distance.map((depth) => (depth < 1e6 ? depth : 0));
    // A sheet that is pinned all round has no hem.
    const hasHem = ends.some((p, end) => faces[end | 1] < 0 && depths[p] > 0);
    for (let p = 0; p < this.count; p++) this.shape.f32[4 * p + 3] = hasHem ? depths[p] : 0;
  }
}
