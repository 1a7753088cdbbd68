import { incidence } from "../linalg/incidence.js";
import { type Layout, SIMULATED, type Triangles, sheetOf } from "./layout.js";
import { type Points, gather, indicesWhere, mapPoints } from "./points.js";
import { asProxy, coarseProxy, embedder, suppliedProxy, thinProxy } from "./proxy.js";
import { type RefinedMesh, refine, refinementsOf } from "./refine.js";
import { type Choice, selectCloth, weldSimulated } from "./select.js";
import { type Stencil, buildStencil } from "./stencil.js";
import { type Welded, weld } from "./weld.js";

/** On a character, a garment with fewer particles than this is refined, to at least twice as many. */
const COARSE = 128;
/** A mesh with more particles than this, unless it is a flat grid, is driven by about `PROXY`. */
const DENSE = 6000;
const PROXY = 2500;
/** The numbers of triangles that meet at the vertices of a grid, however its diagonals run. */
const GRID_TRIANGLES = [2, 3, 4, 6, 8];

/** What a sheet is made from. All points are in the mesh's local space. */
export interface Design extends Choice, Triangles {
  /** The linear map from local space to metres, and its inverse. */
  toMetres: Float64Array;
  toLocal: Float64Array;
  /** As the `simulationMesh` option. */
  simulated: "auto" | "exact" | number | { positions: Points; indices: Uint32Array };
  worn: boolean;
}

/** Chooses the part of a mesh that is cloth, and the sheet that is simulated for it. */
export function buildSimulationMesh(design: Design): Layout {
  const { toMetres, simulated } = design;
  let points = mapPoints(design.positions, toMetres);
  const selection = selectCloth(points, design.indices, {
    ...design,
    neighbours: mapPoints(design.neighbours, toMetres),
  });
  let surface: RefinedMesh = { ...design, ...selection };
  let { welded } = selection;
  for (const least = leastParticles(design, welded); welded.vertexOf.length < least;) {
    const before = welded.vertexOf.length;
    surface = refine(surface);
    points = mapPoints(surface.positions, toMetres);
    welded = weldSimulated(points, surface.indices, surface.roles);
    if (welded.vertexOf.length <= before) break;
  }

  const { positions, joined } = surface;
  const roles = vertexRoles(surface);
  let proxy = asProxy(welded, points);
  if (typeof simulated === "object") {
    const supplied = weld(mapPoints(simulated.positions, toMetres), simulated.indices);
    proxy = suppliedProxy(
      supplied,
      points,
      indicesWhere(roles.length, (v) => roles[v] === SIMULATED),
    );
  } else if (simulated !== "exact") {
    if (selection.hasSlabs) proxy = thinProxy(proxy, points);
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
  for (const v of posed) if (joined[v]) held[ownerOf[v]] = 1;
  let embedding: Stencil | undefined;
  if (isMoved || posed.length > 0 || roles.some((_, v) => particleOf[v] < 0)) {
    const embed = embedder(proxy, points);
    let next = 0;
    embedding = buildStencil(roles.length, (v, add) =>
      posed[next] === v ? add(sheet.count + next++, 1) : embed(v, add),
    );
  }
  const { vertexStarts, parents } = surface;
  const drawn = {
    positions,
    vertexStarts,
    parents,
    refinements: parents && refinementsOf(surface, design.vertexStarts),
  };
  return {
    ...drawn,
    sheet,
    points: local,
    vertexOf,
    roles,
    ownerOf,
    held: indicesWhere(sheet.count, (p) => held[p]),
    posed,
    embedding,
  };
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

function leastParticles({ simulated, worn }: Design, welded: Welded): number {
  if (typeof simulated === "number") return simulated / 2;
  const count = welded.vertexOf.length;
  // Whoever generated a grid of 8 by 8 or more chose its size.
  return simulated === "auto" && worn && count < COARSE && !(count >= 64 && isGrid(welded)) ? 2 * COARSE : 0;
}

/** Whether nearly every particle has the triangles that it would in a grid. */
function isGrid(welded: Welded): boolean {
  const count = welded.vertexOf.length;
  const { start } = incidence(welded.triangles, count);
  const odd = indicesWhere(count, (p) => !GRID_TRIANGLES.includes(start[p + 1] - start[p])).length;
  return odd <= 4 + 0.01 * count;
}
