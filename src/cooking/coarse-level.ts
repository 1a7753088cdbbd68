import type { ClothAsset } from "./asset.js";
import { groupItems } from "./pieces.js";
import { countTo, gather, indicesWhere, squaredGap } from "./points.js";
import { asProxy, coarseProxy, embedder } from "./proxy.js";
import { Sheet } from "./sheet.js";
import { type Stencil, applyStencil, buildStencil, selectRows } from "./stencil.js";

/** The particles that a coarse sheet aims for. */
const TARGET = 40;
/** It must keep this share of the area, and leave no particle further from it than this share of its spacing. */
const LEAST_AREA = 0.88;
const MOST_GAP = 0.6;

/** A few of a cloth's particles, which are simulated in its place while it is far away. */
export interface CoarseLevel {
  /** It has the joints of the full asset, and a rest shape in the same frame. Nothing is drawn from its layout. */
  asset: ClothAsset;
  /** Each coarse particle's index in the full sheet. */
  fineOf: Uint32Array;
  /** Each particle of the full sheet as a mix of coarse ones. */
  embedding: Stencil;
}

const levels = new WeakMap<ClothAsset, CoarseLevel | undefined>();

/** Undefined if the cloth is small already, or would lose its shape, as a bunch of narrow straps would. */
export function coarseLevelOf(asset: ClothAsset): CoarseLevel | undefined {
  if (!levels.has(asset)) {
    const count = asset.vertexOf.length;
    let stride = count > 2 * TARGET ? Math.ceil(Math.sqrt(count / TARGET)) : 1;
    let level: CoarseLevel | undefined;
    for (; !level && stride > 1; stride = Math.floor(0.75 * stride)) level = buildLevel(asset, stride);
    levels.set(asset, level);
  }
  return levels.get(asset);
}

/** The coarse particles to pin for some fine ones. A pin that lies between free ones takes the nearest. */
export function coarsePins({ fineOf, embedding }: Omit<CoarseLevel, "asset">, pins: Uint32Array): Uint32Array {
  const { start, index, weight } = embedding;
  const given = new Set(pins);
  const chosen = fineOf.map((p) => Number(given.has(p)));
  for (const p of pins) {
    let held = 0;
    let nearest = start[p];
    for (let i = start[p]; i < start[p + 1]; i++) {
      held += chosen[index[i]] * weight[i];
      if (weight[i] > weight[nearest]) nearest = i;
    }
    if (held < 0.25) chosen[index[nearest]] = 1;
  }
  return indicesWhere(fineOf.length, (p) => chosen[p]);
}

function buildLevel(asset: ClothAsset, stride: number): CoarseLevel | undefined {
  const { rest, triangles, skin, reach, normals } = asset;
  const count = rest.length / 3;
  const own = { rest, triangles, vertexOf: countTo(count), particleOf: new Int32Array(countTo(count)) };
  const proxy = coarseProxy(asProxy(own, rest), rest, stride);
  const fineOf = proxy.vertexOf;
  const embedding = buildStencil(count, embedder(proxy, rest));
  const [fine, coarse] = [own, proxy].map((mesh) => new Sheet(mesh.rest, mesh.triangles));
  const areaOf = ({ spacing, triangles }: Sheet): number => spacing * spacing * triangles.length;
  const feet = applyStencil(embedding, proxy.rest, 3);
  const pieceOf = groupItems(count, triangles, 3);
  const isLost = (p: number): boolean =>
    pieceOf[fineOf[embedding.index[embedding.start[p]]]] !== pieceOf[p] ||
    squaredGap(feet, p, rest, p) > (MOST_GAP * coarse.spacing) ** 2;
  if (2 * coarse.count > count || areaOf(coarse) < LEAST_AREA * areaOf(fine) || own.vertexOf.some(isLost))
    return undefined;
  return {
    fineOf,
    embedding,
    asset: {
      ...asset,
      rest: gather(rest, fineOf, 3),
      triangles: proxy.triangles,
      points: gather(asset.points, fineOf, 3),
      vertexOf: fineOf.map((p) => asset.vertexOf[p]),
      held: coarsePins({ fineOf, embedding }, asset.held),
      reach: reach && gather(reach, fineOf, 1),
      normals: normals && gather(normals, fineOf, 3),
      skin: skin && selectRows(skin, fineOf),
    },
  };
}
