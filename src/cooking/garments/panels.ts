import { addScaled, dot, gather, norm, squaredGap, vector } from "../points.js";
import { nearestSources } from "../geodesics.js";
import { Sheet, distance } from "../sheet.js";
import { LEAST_AREA } from "./figure.js";
import type { FigureSurface } from "./surface.js";
import type { Support } from "./support.js";

/** A connected stretch of surface that hangs free: a skirt, a coat's tail, the bag of a sleeve. */
export interface Panel {
  /** Those that may move. */
  points: number[];
  /** For each of them, the distance along the surface from where the panel is held. */
  distances: number[];
  /** The largest of those. */
  length: number;
  area: number;
  /** The points on its own top edge, from which it hangs. */
  top: number[];
  /** A `"solid"` has a hem but is filled in, as low-poly sleeves and skirts often are. */
  build: "sheet" | "shell" | "solid";
}

// Lengths are shares of the figure's height.
/** The thickest that cloth is modelled, and the thickest that is told from a shield without the help of skin weights. */
const THICK = 0.016;
const THIN = 0.009;
/** Anything shorter is a cuff, a collar or a strap. */
const LEAST_LENGTH = 0.045;
/** A piece on one bone that is shorter and smaller than this is a badge or a buckle. */
const BADGE = { length: 0.15, area: 0.03 };
/** A closed piece on one bone is a prop, unless it has the area of both faces of a cape. */
const LEAST_RIGID_AREA = 0.14;
/** Most of a panel must be further than this from the body. */
const CLEARANCE = 0.005;
/** The least drop for each unit of distance from where it is held. Wings and brims have less. */
const LEAST_DROP = 0.55;
/** The slope down which a panel is still followed. */
const LEVEL = 0.15;
/** The points at which a panel's thickness is measured. */
const PROBES = 24;

/** Finds hems, follows the surface up from them to where it is held, and keeps what looks like hanging cloth. */
export function findPanels(surface: FigureSurface, support: Support): Panel[] {
  const { jointOf, pieceOf } = surface;
  const { sagging } = support;
  const bends = findBending(surface);
  const free = climbFromHems(surface, support);
  return surface
    .groups((p) => free[p])
    .flatMap((group) => {
      if (surface.areaOf(group) < LEAST_AREA || heightOf(surface, group) < LEAST_LENGTH) return [];
      const isRigid = !bends[pieceOf[group[0]]];
      const joint = jointOf[group[0]];
      // A rigid piece on a limb is armour, or something carried.
      if (isRigid && joint >= 0 && !surface.anatomy.bearsCloth[joint]) return [];
      const clinging = surface.areaOf(group.filter((p) => support.gaps[p] < CLEARANCE));
      if (clinging > 0.6 * surface.areaOf(group)) return [];
      const build =
        buildOf(surface, group, isRigid) ?? (!isRigid && group.some((p) => sagging[p]) ? "solid" : undefined);
      const panel = build && hang(surface, group, build);
      return panel &&
        panel.length > LEAST_LENGTH &&
        (!isRigid || panel.length > BADGE.length || panel.area > BADGE.area)
        ? panel
        : [];
    });
}

/** By each piece's first point: whether more than one bone carries it. */
function findBending({ count, jointOf, pieceOf }: FigureSurface): Uint8Array {
  const bends = new Uint8Array(count);
  for (let p = 0; p < count; p++) if (jointOf[p] !== jointOf[pieceOf[p]]) bends[pieceOf[p]] = 1;
  return bends;
}

/** From the lowest of some points to the highest of their neighbours. */
function heightOf(surface: FigureSurface, group: number[]): number {
  const { start, items } = surface.spokes;
  let [low, high] = [Infinity, -Infinity];
  for (const p of group) {
    low = Math.min(low, surface.y(p));
    for (let i = start[p]; i < start[p + 1]; i++) high = Math.max(high, surface.y(surface.edges.ends[items[i] ^ 1]));
  }
  return high - low;
}

/** 1 for each point that can be reached from a hem without going down or passing a held point. */
function climbFromHems(surface: FigureSurface, { held, sagging }: Support): Uint8Array {
  const { count, spokes, edges } = surface;
  const free = new Uint8Array(count);
  const climb = (queue: number[]): void => {
    for (const p of queue) {
      for (let i = spokes.start[p]; i < spokes.start[p + 1]; i++) {
        const q = edges.ends[spokes.items[i] ^ 1];
        // A leg or a hand that is welded into a garment hangs down from it, and so is never reached.
        if (free[q] || held[q] || descends(surface, p, q)) continue;
        free[q] = 1;
        queue.push(q);
      }
    }
  };
  const isOpen = (p: number): boolean => !free[p] && !held[p] && !surface.isSmall(p);
  for (let p = 0; p < count; p++) {
    if (!isOpen(p) || !(sagging[p] || (isLowest(surface, p) && isHem(surface, p)))) continue;
    free[p] = 1;
    climb([p]);
  }
  // Pockets and the hollows of folds hang down too, but nothing holds them.
  const touches = (group: number[], marks: Uint8Array): boolean =>
    group.some((p) => surface.someNeighbour(p, (q) => marks[q]));
  for (const group of surface.groups(isOpen)) {
    if (!touches(group, held) && touches(group, free)) for (const p of group) free[p] = 1;
  }
  return free;
}

function descends(surface: FigureSurface, from: number, to: number): boolean {
  const drop = surface.y(from) - surface.y(to);
  return drop > 0 && drop * drop > LEVEL * LEVEL * squaredGap(surface.points, from, surface.points, to);
}

function isLowest(surface: FigureSurface, point: number): boolean {
  const { start, items } = surface.spokes;
  for (let i = start[point]; i < start[point + 1]; i++)
    if (descends(surface, point, surface.edges.ends[items[i] ^ 1])) return false;
  return true;
}

/** Whether a point is on a border, or on the rim of something thin. */
function isHem(surface: FigureSurface, point: number): boolean {
  const { points, normals, edges } = surface;
  if (surface.someNeighbour(point, (_, edge) => edges.faces[2 * edge + 1] < 0)) return true;
  const around = [point];
  for (let i = 0; i < around.length && around.length < 24; i++) {
    surface.someNeighbour(around[i], (q) => {
      if (distance(points, point, q) < THICK && !around.includes(q)) around.push(q);
    });
  }
  const faces = surface.facesAt(around);
  for (const a of faces) for (const b of faces) if (a < b && dot(normals, a, normals, b) < -0.4) return true;
  return false;
}

/** Whether an edge is a border, or its two triangles fold back on each other. */
function isRim({ edges, normals }: FigureSurface, edge: number): boolean {
  const other = edges.faces[2 * edge + 1];
  return other < 0 || dot(normals, edges.faces[2 * edge], normals, other) < -0.3;
}

/** The upward part of the direction in which the surface ends at a rim: 1 along a top edge, and −1 along a hem. */
function rimRise({ edges, points }: FigureSurface, edge: number): number {
  const [a, b, wing] = [edges.ends[2 * edge], edges.ends[2 * edge + 1], edges.wings[2 * edge]];
  const along = vector((k) => points[3 * b + k] - points[3 * a + k]);
  const out = vector((k) => points[3 * a + k] - points[3 * wing + k]);
  addScaled(out, 0, along, 0, -dot(out, 0, along, 0) / dot(along, 0, along, 0));
  return out[1] / norm(out);
}

/** How a group of points is modelled, if that is as cloth is. */
function buildOf(surface: FigureSurface, group: number[], isRigid: boolean): Panel["build"] | undefined {
  const { edges, points } = surface;
  const area = surface.areaOf(group);
  let [border, crease] = [0, 0];
  for (const p of group) {
    surface.someNeighbour(p, (q, edge) => {
      if (!isRim(surface, edge) || rimRise(surface, edge) > 0.3) return;
      if (edges.faces[2 * edge + 1] < 0) border += distance(points, p, q) / 2;
      else crease += distance(points, p, q) / 2;
    });
  }
  const thickness = measureThickness(surface, surface.facesAt(group));
  const size = Math.sqrt(area);
  if (thickness < THICK) return !isRigid || (thickness < THIN && area > LEAST_RIGID_AREA) ? "shell" : undefined;
  if (border > 0.7 * size) return "sheet";
  return !isRigid && border + crease > 0.7 * size ? "solid" : undefined;
}

/** The median distance from a face to another that lies back to back with it. */
function measureThickness({ points, triangles, normals, areas }: FigureSurface, faces: number[]): number {
  let total = 0;
  const sums = faces.map((t) => (total += areas[triangles[3 * t]]));
  const foot = vector();
  const depths = Float64Array.from({ length: PROBES }, (_, probe) => {
    const face = faces[sums.findIndex((sum) => sum >= ((probe + 0.5) * total) / PROBES)];
    const centre = vector((k) => [0, 1, 2].reduce((sum, c) => sum + points[3 * triangles[3 * face + c] + k] / 3, 0));
    let least = Infinity;
    for (const t of faces) {
      const facing = dot(normals, face, normals, t);
      if (facing > -0.7) continue;
      const depth = (dot(normals, t, points, triangles[3 * t]) - dot(normals, t, centre, 0)) / facing;
      if (Math.abs(depth) >= Math.min(least, THICK)) continue;
      foot.set(centre);
      addScaled(foot, 0, normals, face, depth);
      if (contains(points, triangles, t, foot)) least = Math.abs(depth);
    }
    return least;
  });
  return depths.sort()[PROBES / 2];
}

/** Whether a point in a triangle's plane is inside it. */
function contains(points: Float32Array, triangles: Uint32Array, t: number, point: Float64Array): boolean {
  const [a, b, c] = [triangles[3 * t], triangles[3 * t + 1], triangles[3 * t + 2]];
  const [toA, ab, ac] = [
    squaredGap(point, 0, points, a),
    squaredGap(points, a, points, b),
    squaredGap(points, a, points, c),
  ];
  const between = (ab + ac - squaredGap(points, b, points, c)) / 2;
  const alongB = (toA + ab - squaredGap(point, 0, points, b)) / 2;
  const alongC = (toA + ac - squaredGap(point, 0, points, c)) / 2;
  const [u, v] = [ac * alongB - between * alongC, ab * alongC - between * alongB];
  return u >= 0 && v >= 0 && u + v <= ab * ac - between * between;
}

/** Measures a group from its top edge and from the held points around it. Undefined if it does not hang from them. */
function hang(surface: FigureSurface, group: number[], build: Panel["build"]): Panel | undefined {
  const { points, triangles, normals } = surface;
  const high = group.reduce((most, p) => Math.max(most, surface.y(p)), -Infinity);
  const low = group.reduce((least, p) => Math.min(least, surface.y(p)), Infinity);
  const levelOf = (p: number): number => (surface.y(p) - low) / (high - low);
  // A hem that is turned up faces up too, but lower down. Level cloth near the top is the rim of a thick shell, or lies on the shoulders.
  const isTop = (p: number): boolean =>
    surface.someNeighbour(p, (_, edge) =>
      isRim(surface, edge)
        ? levelOf(p) > 0.5 && rimRise(surface, edge) > 0.7
        : levelOf(p) > 0.8 && Math.abs(normals[3 * surface.edges.faces[2 * edge] + 1]) > 0.6,
    );
  const top = new Set(group.filter(isTop));
  const moving = group.filter((p) => !top.has(p));

  // The moving points come first in the panel's own numbering, and then those that hold them.
  const numbers = new Map(moving.map((p, i) => [p, i]));
  const corners = surface
    .facesAt(moving)
    .flatMap((t) => [triangles[3 * t], triangles[3 * t + 1], triangles[3 * t + 2]]);
  for (const p of corners) if (!numbers.has(p)) numbers.set(p, numbers.size);
  const all = [...numbers.keys()];
  const sheet = new Sheet(
    gather(points, all, 3),
    Uint32Array.from(corners, (p) => numbers.get(p)!),
  );
  const [reach] = nearestSources(sheet, all.map((_, i) => i).slice(moving.length));
  const distances = Array.from(reach.distance.subarray(0, moving.length));
  let [length, drop, path] = [0, 0, 0];
  moving.forEach((p, i) => {
    length = Math.max(length, distances[i]);
    drop += surface.areas[p] * (surface.y(all[reach.source[i]]) - surface.y(p));
    path += surface.areas[p] * distances[i];
  });
  if (!(drop > LEAST_DROP * path)) return undefined;
  return { points: moving, distances, length, area: surface.areaOf(moving), top: [...top], build };
}
