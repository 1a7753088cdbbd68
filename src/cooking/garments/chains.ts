// Finds the chains of bones that an artist has put in a garment.
import { groupItems } from "../pieces.js";
import { dot, vector } from "../points.js";
import { distance } from "../sheet.js";
import { type Figure, WeldedFigure } from "./figure.js";
import { type LooseParts, findLooseParts } from "./loose-parts.js";

/** Chains that move one stretch of cloth, in the order in which they lie in it. */
export interface ChainGroup {
  roots: number[];
  link: "none" | "open" | "loop";
}

/** The least length of a chain, in heights, and the least share of that by which it drops. A foot has less of both. */
const LEAST_LENGTH = 0.06;
const LEAST_DROP = 0.5;
/** A bone is a limb's if its skin is spread this evenly across it: 1 for a tube, 0 for a sheet. */
const ROUND = 0.5;

/** Whether each joint's skin goes round its bone. `next` is the child that the bone points at, or −1. */
function findRound(
  { count, points, joints, jointOf, areas }: WeldedFigure,
  parents: Int32Array,
  next: number[],
): boolean[] {
  const axes = next.map((child, joint) => {
    const [from, to] = child >= 0 ? [joint, child] : [Math.max(parents[joint], 0), joint];
    return vector((k) => (joints[3 * to + k] - joints[3 * from + k]) / distance(joints, from, to) || 0);
  });
  const moments = next.map(() => new Float64Array(9));
  for (let p = 0; p < count; p++) {
    const joint = jointOf[p];
    if (joint < 0) continue;
    const offset = vector((k) => points[3 * p + k] - joints[3 * joint + k]);
    const along = dot(offset, 0, axes[joint], 0);
    const across = offset.map((part, k) => part - along * axes[joint][k]);
    for (let i = 0; i < 9; i++) moments[joint][i] += areas[p] * across[i % 3] * across[Math.floor(i / 3)];
  }
  // With a and b for the two principal moments, this compares 4ab with (a + b)².
  return moments.map((m) => {
    const squared = (m[0] + m[4] + m[8]) ** 2;
    return 2 * (squared - m.reduce((sum, value) => sum + value * value, 0)) > ROUND * squared;
  });
}

/** For each joint, the root of its chain or −1. A chain hangs, lies in a sheet, and has no joint that `isAnimated`. */
function findCandidates(surface: WeldedFigure, parents: Int32Array, isAnimated: readonly boolean[]): number[] {
  const { joints, jointOf } = surface;
  const each = Array.from(parents, (_, joint) => joint);
  const skinned = new Set(jointOf);
  /** The children with skin at or below them, and the lowest joint along the first of those. */
  const children = each.map((): number[] => []);
  const ends = each.slice();
  for (const joint of [...each].reverse()) {
    if (children[joint].length > 0) ends[joint] = ends[children[joint][0]];
    if (parents[joint] >= 0 && (skinned.has(joint) || children[joint].length > 0)) children[parents[joint]].push(joint);
  }
  const next = each.map((joint) => children[joint][0] ?? parents.indexOf(joint));
  const isFree = findRound(surface, parents, next).map((isRound, joint) => !isRound && !isAnimated[joint]);
  for (const joint of [...each].reverse()) if (!isFree[joint] && parents[joint] >= 0) isFree[parents[joint]] = false;
  const rootOf: number[] = [];
  for (const joint of each) {
    const length = distance(joints, joint, ends[joint]);
    const hangs = length > LEAST_LENGTH && joints[3 * joint + 1] - joints[3 * ends[joint] + 1] > LEAST_DROP * length;
    // A joint from which several chains fork only holds them.
    const starts = parents[joint] >= 0 && isFree[joint] && children[joint].length === 1 && hangs;
    rootOf[joint] = rootOf[parents[joint]] >= 0 ? rootOf[parents[joint]] : starts ? joint : -1;
  }
  return rootOf;
}

/** Chains are neighbours if an edge joins their skin below their first bones. Above that, a slit may still be closed. */
function groupChains({ triangles, jointOf }: WeldedFigure, rootOf: number[], roots: number[]): ChainGroup[] {
  const chainAt = (point: number): number =>
    rootOf[jointOf[point]] === jointOf[point] ? -1 : roots.indexOf(rootOf[jointOf[point]]);
  const neighbours = roots.map(() => new Set<number>());
  for (let i = 0; i < triangles.length; i++) {
    const [a, b] = [chainAt(triangles[i]), chainAt(triangles[i - (i % 3) + ((i + 1) % 3)])];
    if (a < 0 || b < 0 || a === b) continue;
    neighbours[a].add(b);
    neighbours[b].add(a);
  }
  const pairs = neighbours.flatMap((others, chain) => [...others].flatMap((other) => [chain, other]));
  const groupOf = groupItems(roots.length, Uint32Array.from(pairs), 2);
  const alone = roots.filter((_, chain) => neighbours[chain].size === 0);
  const groups: ChainGroup[] = alone.length > 0 ? [{ roots: alone, link: "none" }] : [];
  for (const group of new Set(groupOf)) {
    const members = roots.map((_, chain) => chain).filter((chain) => groupOf[chain] === group);
    if (members.length < 2) continue;
    const edge = members.find((chain) => neighbours[chain].size === 1);
    const order = new Set<number>();
    const walk = (chain: number): void => {
      order.add(chain);
      for (const other of neighbours[chain]) if (!order.has(other)) walk(other);
    };
    walk(edge ?? members[0]);
    groups.push({ roots: [...order].map((chain) => roots[chain]), link: edge === undefined ? "loop" : "open" });
  }
  return groups;
}

/**
 * `findLooseParts`, and the chains in what it finds. Chains would pass for limbs that hold the cloth, so the figure is
 * judged as if their skin were on the joints that they hang from.
 */
export function findLoosePartsAndChains(
  figure: Figure,
  isAnimated: readonly boolean[],
): LooseParts & { chains: ChainGroup[] } {
  const { parents, jointOf } = figure;
  const mayHaveChains = parents.some((parent, joint) => parent >= 0 && !isAnimated[joint] && !isAnimated[parent]);
  const surface = mayHaveChains ? new WeldedFigure(figure) : undefined;
  const rootOf = surface ? findCandidates(surface, parents, isAnimated) : [];
  const candidates = rootOf.filter((root, joint) => root === joint);
  if (surface && candidates.length > 0) {
    const skinned = new Set(jointOf);
    const holderOf = (joint: number): number =>
      parents[joint] >= 0 && (rootOf[joint] >= 0 || !skinned.has(joint)) ? holderOf(parents[joint]) : joint;
    const parts = findLooseParts({
      ...figure,
      jointOf: jointOf.map((joint) => (rootOf[joint] >= 0 ? holderOf(joint) : joint)),
    });
    const votes = new Int32Array(parents.length);
    jointOf.forEach((joint, v) => rootOf[joint] >= 0 && (votes[rootOf[joint]] += parts.panelOf[v] >= 0 ? 1 : -1));
    const roots = candidates.filter((root) => votes[root] > 0);
    if (roots.length > 0) return { ...parts, chains: groupChains(surface, rootOf, roots) };
  }
  return { ...findLooseParts(figure), chains: [] };
}
