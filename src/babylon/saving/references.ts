// Nodes are saved by name, since ids and indices do not survive a glTF file. The nearest node of that name is meant.
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue, describeValue } from "../../checks.js";
import type { ClothComponent } from "../component.js";
import { isNode, worldMatrixOf } from "../read/transforms.js";

/**
 * `index` chooses among nodes of the same name. `root` marks the top of the cloth's own hierarchy, which an exporter may
 * drop and a loader may rename.
 */
export type NodeReference = string | { name: string; index?: number; root?: boolean };

export type Handedness = "left" | "right";

/** The name of the node that the glTF loader puts above each file. */
const GLTF_ROOT = "__root__";

/** The node, its parent, and so on up. */
export function lineage(node: Node): Node[] {
  const nodes: Node[] = [];
  for (let at: Node | null = node; at; at = at.parent) nodes.push(at);
  return nodes;
}

export function subtree(scope: Node | Scene): Node[] {
  if (!("rootNodes" in scope)) return [scope, ...scope.getDescendants(false)];
  return [...scope.transformNodes, ...scope.meshes, ...scope.cameras, ...scope.lights];
}

export function sceneOf(target: Node | Scene): Scene {
  if (isNode(target)) return target.getScene();
  if (Array.isArray(target?.rootNodes)) return target;
  throw badValue("The target", target, "a Babylon scene or node");
}

export function clothOf(node: Node): ClothComponent | undefined {
  return (node.getBehaviorByName("Cloth") as ClothComponent | null) ?? undefined;
}

export function skeletonOf(node: Node): AbstractMesh["skeleton"] | undefined {
  return (node as AbstractMesh).skeleton;
}

/**
 * The glTF loader leaves an empty node, with the same name and extras, where a skinned mesh was in the file. An export
 * writes both, so they multiply.
 */
export function isStandIn(node: Node): boolean {
  if (node.getClassName() !== "TransformNode" || node.getChildren().some(skeletonOf)) return false;
  const top = lineage(node).at(-1)!;
  const isOriginal = (other: Node): boolean =>
    other.name === node.name && Boolean(skeletonOf(other) ?? other.getChildren().some(skeletonOf));
  return top.getDescendants(false, isOriginal).length > 0;
}

/** Whether x runs the same way in a node's space, or in the scene's, as in glTF. An export mirrors left-handed spaces. */
export function handednessOf(scene: Scene, node?: Node | null): Handedness {
  const mirrored = node ? worldMatrixOf(node).determinant() < 0 : false;
  return mirrored === scene.useRightHandedSystem ? "left" : "right";
}

/** Whether `name` is what cloning makes of `original`: "Clone of cape", or "knight.cape". */
export function isCloneName(name: string, original: string): boolean {
  return name.endsWith(` of ${original}`) || name.endsWith(`.${original}`);
}

/** Where to look for nodes: outwards from one node to the whole scene, or only inside one scope. */
export class NodeFinder {
  private constructor(
    private readonly scopes: readonly (Node | Scene)[],
    private readonly start?: Node,
  ) {}

  static around(node: Node): NodeFinder {
    return new NodeFinder([...lineage(node), node.getScene()], node);
  }

  static inside(scope: Node | Scene): NodeFinder {
    return new NodeFinder([scope]);
  }

  referTo(given: Node): NodeReference {
    const node = (given as { getTransformNode?(): Node | null }).getTransformNode?.() ?? given;
    const { name } = node;
    if (this.start?.parent && node === lineage(this.start).at(-1)) return { name, root: true };
    if (this.search(name) === node) return name;
    const index = this.named((other) => other === name).indexOf(node);
    return index < 0 ? name : { name, index };
  }

  search(reference: NodeReference): Node | undefined {
    const { name, index, root } = typeof reference === "string" ? { name: reference } : reference;
    if (root && this.start) {
      const above = lineage(this.start);
      const called = (wanted: string): Node | undefined =>
        above.find((node) => node.name === wanted || isCloneName(node.name, wanted));
      return called(name) ?? called(GLTF_ROOT) ?? above.at(-1);
    }
    if (index !== undefined) return this.named((other) => other === name)[index];
    const typed = name.trim().toLowerCase();
    return (
      this.named((other) => other === name || isCloneName(other, name), name)[0] ??
      this.named((other) => other.trim().toLowerCase() === typed)[0]
    );
  }

  /** `setting` names what asks, for the error. */
  find(reference: NodeReference, setting: string): Node {
    const node = this.search(reference);
    if (node) return node;
    const name = describeValue(typeof reference === "string" ? reference : reference.name);
    throw new Error(`${setting} names the node ${name}, which is not here. Load it first, or correct the name.`);
  }

  /** The nodes and unlinked bones with a matching name, nearest first; within a scope, `best` and then the oldest. */
  private named(matches: (name: string) => boolean, best?: string): Node[] {
    const found = new Set<Node>();
    for (const scope of this.scopes) {
      const nodes = subtree(scope);
      const bones = [...new Set(nodes.map(skeletonOf))].flatMap((skeleton) => skeleton?.bones ?? []);
      [...nodes, ...bones.filter((bone) => !bone.getTransformNode())]
        .filter((node) => matches(String(node.name)) && !isStandIn(node))
        .sort((a, b) => Number(b.name === best) - Number(a.name === best) || a.uniqueId - b.uniqueId)
        .forEach((node) => found.add(node));
    }
    return [...found];
  }
}
