import { Arena, type Block } from "../kernels/heap.js";
import type { Layout, Triangles } from "./layout.js";
import { type Points, countTo, gather } from "./points.js";
import { type Side, findSide } from "./sides.js";
import { type Stencil, applyStencil, chainStencils, selectRows } from "./stencil.js";
import { type Drawing, type PackedStencil, packStencil, planDrawing } from "../babylon/write/drawing.js";
import { concatenate } from "../babylon/read/primitives.js";
import type { TransferredSkin } from "../babylon/read/tailoring.js";

/** All that is read from a mesh to make cloth of it. */
export interface MeshSource extends Triangles {
  /** The linear map from local space to metres. */
  toMetres: Float64Array;
  layOut(): Layout;
  /** Whatever else `layOut` depends on. */
  choices: unknown[];
  /** The positions with no morphs. */
  authored: Float32Array;
  normals: Float32Array | undefined;
  tangents: Float32Array | undefined;
  /** Normals from the triangles. */
  fallbackNormals(): Float32Array;
  /** Each vertex's joints, or where to get them. */
  skin: Stencil | TransferredSkin | undefined;
  mirrored: boolean;
}

const cuts = new Map<string, Cut>();

/** The set-up that follows from a source. Cloths whose sources are equal, as those of clones are, share one. */
export class Cut {
  readonly layout: Layout;
  readonly authored: Float32Array;
  readonly authoredStarts: number[];
  /** The particles in local space. */
  readonly points!: Block;
  /** The joints that are used, heaviest first. `skin` counts through this list. */
  readonly joints: number[] = [];
  /** A row for each particle, and then one for each posed vertex. With no joints, all name one identity. */
  readonly skin: PackedStencil | undefined;
  readonly drawing!: Drawing;
  private readonly arena = new Arena();
  private readonly sides = new Map<string, Uint32Array>();
  private users = 0;

  static acquire(source: MeshSource): Cut {
    const key = keyOf(source);
    const cut = cuts.get(key) ?? new Cut(key, source);
    cuts.set(key, cut);
    cut.users++;
    return cut;
  }

  private constructor(
    private readonly key: string,
    source: MeshSource,
  ) {
    const layout = (this.layout = source.layOut());
    const { sheet, parents, points, posed } = layout;
    this.authored = source.authored;
    this.authoredStarts = source.vertexStarts;
    sheet.retain();
    try {
      this.points = this.arena.vectors(sheet.count + 4);
      const out = this.points.f32;
      points.forEach((value, i) => (out[i + Math.floor(i / 3)] = value));
      const skin = source.skin && skinOf(layout, source.skin);
      if (skin) this.joints = compact(skin);
      const rows = sheet.count + posed.length;
      if (skin || posed.length > 0) this.skin = packStencil(this.arena, skin ?? identitySkin(rows));
      const spread = <Values extends Float32Array | undefined>(values: Values, width: number): Values =>
        (values && parents ? applyStencil(parents, values, width) : values) as Values;
      const shading = {
        normals: spread(source.normals, 3),
        tangents: spread(source.tangents, 4),
        fallback: () => spread(source.fallbackNormals(), 3),
      };
      this.drawing = planDrawing(layout, this.points, shading, source.mirrored, this.arena);
    } catch (error) {
      this.release();
      throw error;
    }
  }

  /** As `findSide`. The last answer for each direction is kept, since a crowd asks the same again and again. */
  side(side: Side, up: Points, axes: Points): Uint32Array {
    const key = side + up.map((value) => Math.round(200 * value)).join();
    if (this.sides.size > 8) this.sides.clear();
    if (!this.sides.has(key)) this.sides.set(key, findSide(this.layout.sheet, side, up, axes));
    return this.sides.get(key)!;
  }

  release(): void {
    if (--this.users > 0) return;
    cuts.delete(this.key);
    this.arena.dispose();
    this.layout.sheet.release();
  }
}

function skinOf({ parents, points, positions, vertexOf, posed }: Layout, skin: Stencil | TransferredSkin): Stencil {
  if ("weigh" in skin) return skin.weigh(concatenate(Float32Array, [points, gather(positions, posed, 3)]));
  const rows = concatenate(Uint32Array, [vertexOf, posed]);
  return parents ? chainStencils(selectRows(parents, rows), skin) : selectRows(skin, rows);
}

function identitySkin(rows: number): Stencil {
  return {
    start: countTo(rows + 1),
    index: new Uint32Array(rows),
    weight: new Float32Array(rows).fill(1),
  };
}

/** The indices that a stencil uses, heaviest first. */
export function rankIndices({ index, weight }: Stencil): number[] {
  const totals: number[] = [];
  index.forEach((item, i) => (totals[item] = (totals[item] ?? 0) + weight[i]));
  return Object.keys(totals)
    .map(Number)
    .sort((a, b) => totals[b] - totals[a]);
}

/** Renumbers a stencil's indices by their rank, and returns the old ones. */
function compact(stencil: Stencil): number[] {
  const used = rankIndices(stencil);
  stencil.index = stencil.index.map((item) => used.indexOf(item));
  return used;
}

/** Scales that agree to five digits are the same. Arrays count by a 64-bit hash, so the key holds on to none. */
function keyOf({
  toMetres,
  positions,
  indices,
  normals,
  tangents,
  skin,
  vertexStarts,
  mirrored,
  choices,
}: MeshSource): string {
  const scale = Array.from(toMetres, (value) => Math.round((2e4 * value) / toMetres[0]));
  const weights = skin && ("id" in skin ? skin.id : [skin.index, skin.weight].map(hashOf));
  const arrays = [positions, indices, normals, tangents].map(hashOf);
  return [toMetres[0].toPrecision(5), scale, vertexStarts, mirrored, choices, weights, arrays].join();
}

export function hashOf(values: ArrayLike<number> | undefined): string {
  const words =
    values instanceof Float32Array ? new Uint32Array(values.buffer, values.byteOffset, values.length) : (values ?? []);
  let a = words.length;
  let b = 1;
  for (let i = 0; i < words.length; i++) {
    a = Math.imul(a ^ words[i], 0x85ebca6b);
    a ^= a >>> 15;
    b = Math.imul(b + a, 0xc2b2ae35);
    b ^= b >>> 13;
  }
  return `${a} ${b}`;
}
