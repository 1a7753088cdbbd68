import { nearestSources } from "./geodesics.js";
import { chooseResolution, isGrid, typicalEdge } from "./resolution.js";
import { type Layout, SIMULATED, type Triangles, sheetOf } from "./layout.js";
import { type Points, gather, indicesWhere, mapPoints } from "./points.js";
import { asProxy, coarseProxy, oneSidedProxy, embedder, suppliedProxy, thinProxy } from "./proxy.js";
import { type RefinedMesh, refine, refinementsOf } from "./refine.js";
import { type Choice, HOLDING, selectCloth, weldSimulated } from "./select.js";
import { type Stencil, applyStencil, buildStencil } from "./stencil.js";
import { groupItems } from "./pieces.js";
import type { Sheet } from "./sheet.js";
import { weld } from "./weld.js";

/** A mesh with more particles than this, unless it is a flat grid, is driven by about `PROXY`. */
const DENSE = 6000;
const PROXY = 2500;
/** Each round of refinement halves the edges that are longer than this share of the typical one. */
const HALVED = 0.45;

/** What a sheet is made from. All points are in the mesh's local space. */
export interface Design extends Choice, Triangles {
  /** The linear map from local space to metres, and its inverse. */
  toMetres: Float64Array;
  toLocal: Float64Array;
  /** As the `simulationMesh` option. */
  simulated: "auto" | "exact" | number | { positions: Points; indices: Uint32Array };
  worn: boolean;
  /** As in `RefinedMesh`. */
  looks(): Uint32Array;
  isFlatShaded: boolean;
  /** Each vertex's, as in `LooseParts`, if that chose the cloth. */
  freedom: Float32Array | undefined;
}

/** Chooses the part of a mesh that is cloth, and the sheet that is simulated for it. */
export function buildSimulationMesh(design: Design): Layout {
  const { toMetres, simulated } = design;
  let points = mapPoints(design.positions, toMetres);
  const selection = selectCloth(points, design.indices, {
    ...design,
    neighbours: mapPoints(design.neighbours, toMetres),
  });
  let { welded } = selection;
  const isCoarse = chooseResolution(design, welded);
  let surface: RefinedMesh = { ...design, ...selection, looks: isCoarse(welded) ? design.looks() : new Uint32Array() };
  while (isCoarse(welded)) {
    const before = welded.vertexOf.length;
    surface = refine(surface, points, HALVED * typicalEdge(welded), !design.isFlatShaded);
    points = mapPoints(surface.positions, toMetres);
    welded = weldSimulated(points, surface.indices, surface.roles);
    if (welded.vertexOf.length <= before) break;
  }

  const { positions, joined } = surface;
  // Refining leaves each primitive's own vertices first.
  const drawnOf = (v: number): number => {
    const primitive = design.vertexStarts.findIndex((start) => start > v) - 1;
    return v - design.vertexStarts[primitive] + surface.vertexStarts[primitive];
  };
  const roles = vertexRoles(surface);
  // Cutting a flat-shaded quad may leave one copy of a corner in no triangle. Its index must still name that corner.
  if (surface.parents) design.indices.forEach((v, i) => (roles[drawnOf(v)] ||= selection.roles[(i / 3) | 0]));
  let proxy = asProxy(welded, points);
  if (typeof simulated === "object") {
    const supplied = weld(mapPoints(simulated.positions, toMetres), simulated.indices);
    proxy = suppliedProxy(
      supplied,
      points,
      indicesWhere(roles.length, (v) => roles[v] === SIMULATED),
    );
  } else if (simulated !== "exact") {
    proxy = oneSidedProxy(proxy, points);
    if (selection.hasSlabs) proxy = thinProxy(proxy, points, joined);
    const count = proxy.vertexOf.length;
    const most =
      simulated !== "auto" ? simulated : count > DENSE && !(isGrid(proxy) && selection.isFlat) ? PROXY : count;
    const stride = Math.round(Math.sqrt(count / most));
    if (stride > 1) proxy = coarseProxy(proxy, points, stride);
  }
  const { vertexOf, particleOf } = proxy;
  const isMoved = !areEqual(gather(points, vertexOf, 3), proxy.rest);
  const local = isMoved ? new Float32Array(mapPoints(proxy.rest, design.toLocal)) : gather(positions, vertexOf, 3);
  const sheet = sheetOf(local, proxy.triangles, toMetres);

  const ownerOf = new Int32Array(roles).map((role, v) => (role || joined[v] ? proxy.near(v) : -1));
  const posed = indicesWhere(roles.length, (v) => !roles[v] || joined[v]);
  const held = new Uint8Array(sheet.count);
  for (const v of posed) if (joined[v] === HOLDING) held[ownerOf[v]] = 1;
  let embedding: Stencil | undefined;
  if (isMoved || posed.length > 0 || roles.some((_, v) => particleOf[v] < 0)) {
    const embed = embedder(proxy, points);
    const seats = new Map([...selection.seats].map(([v, seat]) => [drawnOf(v), drawnOf(seat)]));
    let next = 0;
    embedding = buildStencil(roles.length, (v, add) =>
      posed[next] === v ? add(sheet.count + next++, 1) : embed(seats.get(v) ?? v, add),
    );
  }
  const { vertexStarts, parents } = surface;
  const drawn = {
    positions,
    vertexStarts,
    parents,
    refinements: parents && refinementsOf(surface, design.vertexStarts),
  };
  const heldParticles = indicesWhere(sheet.count, (p) => held[p]);
  return {
    ...drawn,
    sheet,
    points: local,
    vertexOf,
    roles,
    ownerOf,
    held: heldParticles,
    reach:
      design.freedom &&
      reachOf(
        sheet,
        heldParticles,
        gather(parents ? applyStencil(parents, design.freedom, 1) : design.freedom, vertexOf, 1),
      ),
    posed,
    embedding,
  };
}

/** A piece has one freedom, the largest of its particles', since those beside the join have a share of its 0. */
function reachOf(sheet: Sheet, held: Uint32Array, freedom: Float32Array): Float32Array {
  const [{ distance }] = nearestSources(sheet, held);
  const pieceOf = groupItems(sheet.count, sheet.triangles, 3);
  pieceOf.forEach((piece, p) => (freedom[piece] = Math.max(freedom[piece], freedom[p])));
  return freedom.map((_, p) => freedom[pieceOf[p]] * distance[p] || (distance[p] ? Infinity : 0));
}

function vertexRoles({ indices, roles, joined }: RefinedMesh): Uint8Array {
  const out = new Uint8Array(joined.length);
  for (let i = 0; i < indices.length; i++) out[indices[i]] ||= roles[(i / 3) | 0];
  return out;
}

function areEqual(a: Points, b: Points): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}
