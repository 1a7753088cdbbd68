import type { Geometry } from "@babylonjs/core/Meshes/geometry.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import type { Node } from "@babylonjs/core/node.js";
import { type ChainGroup, findLoosePartsAndChains } from "../../cooking/garments/chains.js";
import type { Overlap } from "../../cooking/garments/layers.js";
import type { LooseParts } from "../../cooking/garments/loose-parts.js";
import { POSED } from "../../cooking/layout.js";
import { offload } from "../../cooking/offload.js";
import { concatenate } from "../../cooking/points.js";
import { authoredGeometry } from "../write/dynamic-geometry.js";
import { BindPose } from "./bind-pose.js";
import { clothJoints, jointOf } from "./body-surface.js";
import { findAnimated } from "./clips.js";
import { hasVertices, isSameBody, isTriangleList } from "./primitives.js";
import { ownSkeleton } from "./transforms.js";

/** What hangs loose in one mesh. It holds no mesh, so that clones can share it. */
export interface LooseMesh {
  /** For each vertex, as in `LooseParts`. */
  roles: Uint8Array;
  freedom: Float32Array;
  /** The panels that move any of its vertices. */
  panels: number[];
  /** Those that involve any of its panels. */
  overlaps: Overlap[];
}

interface Analysis extends LooseParts {
  chains: ChainGroup[];
  /** For each vertex, the joint with the largest weight. */
  mainJoints: Int32Array;
  /** What `splitByMesh` made of it, by the joints that were bone cloth. */
  splits: Map<string, (LooseMesh | undefined)[]>;
}

const analyses = new WeakMap<Geometry, Map<string, Analysis>>();
const MOST_REMEMBERED = 8;

/** The meshes that show a character, or would if its root were enabled. */
export function meshesOfCharacter(root: Node): Mesh[] {
  const below = [root, ...root.getChildMeshes()] as Mesh[];
  // What `attachToBone` holds is a child of the bone, and so not of the root.
  const held = [...new Set(below.map((mesh) => mesh.skeleton))].flatMap(
    (skeleton) => skeleton?.bones.flatMap((bone) => (bone.getParent() ? [] : bone.getChildMeshes())) ?? [],
  ) as Mesh[];
  const isOn = (node: Node | null): boolean => !node || node === root || (node.isEnabled(false) && isOn(node.parent));
  const meshes = [...new Set([...below, ...held])].filter(
    (mesh) => hasVertices(mesh) && !mesh.isAnInstance && isTriangleList(mesh) && isOn(mesh),
  );
  // A character may be hidden whole while it is dressed.
  const visible = meshes.filter((mesh) => mesh.isVisible && mesh.visibility > 0);
  return visible.length > 0 ? visible : meshes;
}

/** For each mesh, the node above it, if cloth on that would take in the mesh and its siblings. Otherwise the mesh. */
export function ownersOf(meshes: readonly Mesh[]): TransformNode[] {
  const isOneBody = (parent: Node): boolean =>
    !("getSkeleton" in parent) &&
    !hasVertices(parent as TransformNode) &&
    parent
      .getChildMeshes(true)
      .filter(hasVertices)
      .every((mesh, _, [first]) => !mesh.isAnInstance && isTriangleList(mesh) && isSameBody(mesh, first));
  const parents = [...new Set(meshes.map(({ parent }) => parent))].filter((parent) => parent && isOneBody(parent));
  return meshes.map((mesh) => (parents.includes(mesh.parent) ? (mesh.parent as TransformNode) : mesh));
}

function analyze(meshes: readonly Mesh[], owners: readonly unknown[]): [Analysis, Node[]] {
  const pose = new BindPose(meshes);
  const groups = owners.map((owner) => owners.indexOf(owner));
  const geometries = meshes.map(authoredGeometry);
  const isAnimated = findAnimated(pose.bones);
  const key = JSON.stringify([
    groups,
    pose.describe(),
    isAnimated,
    geometries.map((geometry) => [geometry.getVertexBuffer("position")?.uniqueId, geometry.getTotalIndices()]),
  ]);
  const known = analyses.get(geometries[0]) ?? new Map<string, Analysis>();
  analyses.set(geometries[0], known);
  if (!known.has(key)) {
    const figure = pose.read(groups);
    if (known.size >= MOST_REMEMBERED) known.clear();
    const found = offload(
      key,
      () => ({ name: "findLoosePartsAndChains", parameters: [figure, isAnimated] }),
      () => findLoosePartsAndChains(figure, isAnimated),
    );
    known.set(key, { ...found, mainJoints: figure.jointOf, splits: new Map() });
  }
  return [known.get(key)!, pose.bones.map(jointOf)];
}

/** What hangs loose in each mesh, without the panels that bone cloth moves most of. */
function splitByMesh(analysis: Analysis, meshes: readonly Mesh[], isSwinging: boolean[]): (LooseMesh | undefined)[] {
  const { freedoms, overlaps, mainJoints } = analysis;
  const votes = freedoms.map(() => 0);
  analysis.panelOf.forEach((panel, v) => panel >= 0 && (votes[panel] += isSwinging[mainJoints[v]] ? 1 : -1));
  const panelOf = analysis.panelOf.map((panel) => (votes[panel] > 0 ? -1 : panel));
  const roles = analysis.roles.map((role, v) => (panelOf[v] < 0 ? POSED : role));
  let end = 0;
  return meshes.map((mesh) => {
    const start = end;
    const own = panelOf.subarray(start, (end += authoredGeometry(mesh).getTotalVertices()));
    const panels = freedoms.map((_, panel) => panel).filter((panel) => own.includes(panel));
    if (panels.length === 0) return undefined;
    const freedom = new Float32Array(own.length).map((_, v) => (own[v] < 0 ? 0 : freedoms[own[v]]));
    return {
      roles: roles.slice(start, end),
      freedom,
      panels,
      overlaps: overlaps.filter(
        ([a, b]) => (panels.includes(a) || panels.includes(b)) && Math.max(votes[a], votes[b]) <= 0,
      ),
    };
  });
}

/** What hangs loose in each mesh, if anything. Cloth may run from one mesh into another that has the same owner. */
export function analyzeMeshes(meshes: readonly Mesh[], owners: readonly unknown[]): (LooseMesh | undefined)[] {
  const [analysis, joints] = analyze(meshes, owners);
  const swings = (node: Node | null): boolean => !!node && (clothJoints.has(node) || swings(node.parent));
  const isSwinging = joints.map(swings);
  const key = isSwinging.join();
  if (!analysis.splits.has(key)) analysis.splits.set(key, splitByMesh(analysis, meshes, isSwinging));
  return analysis.splits.get(key)!;
}

/** The chains of bones in what hangs loose that no clip animates, in groups, each with the meshes that it moves. */
export function findGarmentChains(
  meshes: readonly Mesh[],
  owners: readonly unknown[],
): { roots: Node[]; link: ChainGroup["link"]; meshes: Mesh[] }[] {
  const [{ chains, mainJoints }, joints] = analyze(meshes, owners);
  return chains.map(({ roots, link }) => {
    let end = 0;
    const isMoved = (mesh: Mesh): boolean =>
      mainJoints
        .subarray(end, (end += authoredGeometry(mesh).getTotalVertices()))
        .some((joint) => roots.includes(joint));
    return { roots: roots.map((root) => joints[root]), link, meshes: meshes.filter(isMoved) };
  });
}

/** What hangs loose in the primitives of one cloth, judged with the rest of their character. */
export function readLooseParts(
  primitives: readonly Mesh[],
  character: Node | null | undefined,
): Pick<LooseMesh, "roles" | "freedom"> {
  const meshes = [...new Set([...(character ? meshesOfCharacter(character) : kinOf(primitives[0])), ...primitives])];
  const isOwn = meshes.map((mesh) => primitives.includes(mesh));
  const owners = ownersOf(meshes);
  let found = analyzeMeshes(meshes, owners);
  const panels = found.flatMap((part, i) => (isOwn[i] && part ? part.panels : []));
  // This cloth can neither carry another mesh nor ride on one.
  if (found.some((part, i) => !isOwn[i] && part?.panels.some((panel) => panels.includes(panel)))) {
    found = analyzeMeshes(
      meshes,
      owners.map((owner, i) => (isOwn[i] ? null : owner)),
    );
  }
  const parts = primitives.map((mesh) => found[meshes.indexOf(mesh)]);
  if (!parts.some(Boolean)) {
    throw new Error(
      `pin "auto" finds nothing that hangs loose. Choose the cloth with part, or pin a side such as "top".`,
    );
  }
  const none = primitives.map((mesh) => new Uint8Array(authoredGeometry(mesh).getTotalVertices()));
  return {
    roles: concatenate(
      Uint8Array,
      parts.map((part, i) => part?.roles ?? none[i]),
    ),
    freedom: concatenate(
      Float32Array,
      parts.map((part, i) => part?.freedom ?? none[i]),
    ),
  };
}

/** With no character given, the body is whatever the same skeleton skins. */
function kinOf(garment: Mesh): Mesh[] {
  const [skeleton, parent] = [ownSkeleton(garment), garment.parent];
  return skeleton && parent ? meshesOfCharacter(parent).filter((mesh) => mesh.skeleton === skeleton) : [];
}
