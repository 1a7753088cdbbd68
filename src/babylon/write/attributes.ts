import type { VertexBuffer } from "@babylonjs/core/Buffers/buffer.js";
import type { Geometry } from "@babylonjs/core/Meshes/geometry.js";
import { type Stencil, applyStencil } from "../../cooking/stencil.js";

export const isSkinKind = (kind: string): boolean => kind.startsWith("matrices");

/** An attribute in floats, with values for any vertices that refinement adds. Null if it is missing or short, as loaders may leave it. */
export function readForDrawing(geometry: Geometry, kind: string, parents: Stencil | undefined): Float32Array | null {
  const size = geometry.getVertexBuffer(kind)?.getSize() ?? 3;
  const data = geometry.getVerticesData(kind) as Float32Array | null;
  if (!data || data.length < size * geometry.getTotalVertices()) return null;
  return parents ? applyStencil(parents, data, size) : data;
}

/** Keeps the attributes that the cloth does not write the same in a mesh's authored geometry and in its drawn one. */
export class Attributes {
  /** Kinds of the drawn geometry that are not copies, and are left alone. */
  readonly own = new Set<string>();
  /** Buffers that stand in the drawn geometry for a while, under kinds that the user may also set. */
  readonly borrowed = new Set<VertexBuffer>();
  /** The kinds that the user has set or updated in the drawn geometry. */
  readonly edited = new Set<string>();
  skinEdited = false;
  /** The authored buffer that each drawn one was made from. */
  private readonly sources = new Map<string, VertexBuffer>();

  /** `skinOf` gives what to draw with in place of a kind of bone indices or weights. */
  constructor(
    private readonly drawn: Geometry,
    private readonly parents: Stencil | undefined,
    private readonly skinOf: (kind: string) => Float32Array | undefined,
  ) {}

  /** Brings the drawn geometry up to date, and from then on notes what the user does to it. */
  copyFrom(authored: Geometry): void {
    const { drawn, sources } = this;
    drawn.onGeometryUpdated = () => {};
    for (const kind of new Set([...sources.keys(), ...authored.getVerticesDataKinds()])) {
      const buffer = authored.getVertexBuffer(kind);
      // Morph targets may be attributes too: position0, uv_0 and so on.
      if (this.own.has(kind) || /^(position|normal|tangent|color|uv2?_)\d/.test(kind)) continue;
      if (buffer === sources.get(kind) && (buffer.getIsInstanced() || !buffer.isUpdatable())) continue;
      drawn.removeVerticesData(kind);
      sources.delete(kind);
      if (!buffer) continue;
      // Babylon updates instances' buffers through references of its own, so both geometries must hold the same ones.
      if (buffer.getIsInstanced()) drawn.setVerticesBuffer(buffer);
      else {
        const data = isSkinKind(kind) ? this.skinOf(kind) : readForDrawing(authored, kind, this.parents);
        if (!data) continue;
        const updatable = buffer.isUpdatable();
        drawn.setVerticesData(kind, updatable ? data.slice() : data, updatable, buffer.getSize());
      }
      sources.set(kind, buffer);
    }
    drawn.onGeometryUpdated = (_, kind) => {
      if (!kind || this.own.has(kind) || this.borrowed.has(drawn.getVertexBuffer(kind)!)) return;
      if (isSkinKind(kind)) {
        // `cleanMatrixWeights` and the like write back what they read, which is not the authored skin.
        const given = sources.has(kind) && this.skinOf(kind);
        if (given && drawn.getVerticesData(kind)!.every((value, i) => value === given[i])) return;
        this.skinEdited = true;
      }
      this.edited.add(kind);
    };
  }

  /** Whether the user has set, updated or removed any. */
  findEdits(): boolean {
    for (const kind of this.sources.keys()) if (!this.drawn.getVertexBuffer(kind)) this.edited.add(kind);
    return this.edited.size > 0;
  }

  /** Repeats the user's edits in the authored geometry, whose vertices come first in the drawn one. */
  copyTo(authored: Geometry): void {
    for (const kind of new Set([...this.edited, ...this.sources.keys()])) {
      const buffer = this.drawn.getVertexBuffer(kind);
      if (!buffer) authored.removeVerticesData(kind);
      else if (buffer.getIsInstanced()) {
        if (authored.getVertexBuffer(kind) !== buffer) authored.setVerticesBuffer(buffer);
      } else if (this.edited.has(kind)) {
        const data = buffer.getFloatData(authored.getTotalVertices(), true)!;
        const size = buffer.getSize();
        authored.setVerticesData(kind, data.slice(0, size * authored.getTotalVertices()), buffer.isUpdatable(), size);
      }
      if (buffer) this.sources.set(kind, authored.getVertexBuffer(kind)!);
      else this.sources.delete(kind);
    }
    this.edited.clear();
  }
}
