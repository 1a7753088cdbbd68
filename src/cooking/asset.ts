import type { Layout, Triangles } from "./layout.js";
import { concatenate, countTo, gather } from "./points.js";
import type { Sheet } from "./sheet.js";
import type { Samples } from "./skin-transfer.js";
import { type Stencil, applyStencil, chainStencils, selectRows } from "./stencil.js";
import { steadyBands } from "./waistband.js";

/** All that is read from a mesh to make cloth of it. */
export interface MeshSource extends Triangles {
  /** The linear map from local space to metres. */
  toMetres: Float64Array;
  layOut(): Layout;
  /** Takes the place of `cook`, if that may be done elsewhere. `key` stands for this source. */
  cook?(key: string): ClothAsset;
  /** Whatever else `layOut` depends on. */
  choices: unknown[];
  /** The positions with no morphs. */
  authored: Float32Array;
  normals: Float32Array | undefined;
  tangents: Float32Array | undefined;
  /** Normals from the triangles. */
  fallbackNormals(): Float32Array;
  /** Each vertex's joints, or how to get those of any points. Skins with one `id` give the same. */
  skin: Stencil | { id: number; up: Float32Array; samples: Samples; weigh(points: Float32Array): Stencil } | undefined;
  mirrored: boolean;
}

/** A mesh, cooked for simulation. It is plain data and never changes, so clones share it and a worker can be sent it. */
export interface ClothAsset extends Omit<Layout, "sheet">, Pick<Sheet, "rest" | "triangles"> {
  /** The mesh's vertices before refinement, and where each primitive's start. */
  authored: Float32Array;
  authoredStarts: number[];
  /** The mesh's normal at each particle, if it has any. */
  normals: Float32Array | undefined;
  /** The joints that are used, heaviest first. `skin` counts through this list. */
  joints: number[];
  /** A row for each particle, and then one for each posed vertex. With no joints, all name one identity. */
  skin: Stencil | undefined;
}

export function cook(source: MeshSource): ClothAsset {
  const { sheet, ...layout } = source.layOut();
  const { posed } = layout;
  const skin = source.skin && skinOf(layout, sheet.triangles, source.skin);
  return {
    ...layout,
    rest: sheet.rest,
    triangles: sheet.triangles,
    authored: source.authored,
    authoredStarts: source.vertexStarts,
    normals: source.normals && sample(layout, source.normals, 3),
    joints: skin ? compact(skin) : [],
    skin: skin ?? (posed.length > 0 ? identitySkin(sheet.count + posed.length) : undefined),
  };
}

/** `width` values for each particle, from as many for each authored vertex. */
export function sample(
  { parents, vertexOf }: Omit<Layout, "sheet">,
  values: ArrayLike<number>,
  width = 1,
): Float32Array {
  return gather(parents ? applyStencil(parents, values, width) : values, vertexOf, width);
}

function skinOf(
  { parents, points, positions, vertexOf, posed }: Omit<Layout, "sheet">,
  triangles: Uint32Array,
  skin: NonNullable<MeshSource["skin"]>,
): Stencil {
  if ("weigh" in skin) {
    const all = concatenate(Float32Array, [points, gather(positions, posed, 3)]);
    return steadyBands(skin.weigh(all), points, triangles, skin.up);
  }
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
