// Nodes are saved by name, since ids and indices do not survive a glTF file. The nearest node of that name is meant.
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import type { Node } from "@babylonjs/core/node.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { badValue, describeValue } from "../../checks.js";
import type { ClothComponent } from "../component.js";
import { isNode, ownSkeleton, worldMatrixOf } from "../read/transforms.js";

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
  return ownSkeleton(node as AbstractMesh);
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

/** Whether a value that was saved with this handedness must be mirrored here. */
export function isMirrored(saved: unknown, scene: Scene, node?: Node): boolean {
  return saved !== undefined && saved !== handednessOf(scene, node);
}

/**
 * Whether cloning made this node's name from `original`: "Clone of cape", "knight.cape" under "knight", or a prefix that
 * its hierarchy shares. A mesh that is merely called "Lining of cape" is another mesh.
 */
export function isCloneOf(node: Node, original: string): boolean {
  const name = String(node.name);
  if (!name.endsWith(` of ${original}`) && !name.endsWith(`.${original}`)) return false;
  const prefix = name.slice(0, name.length - original.length);
  if (/^((Clone|instance) of )+$/.test(prefix) || (node as Mesh).source?.name === original) return true;
  const shares = (other: Node | null): boolean => String(other?.name).startsWith(prefix);
  return prefix === `${node.parent?.name}.` || shares(node.parent) || node.getChildren().some(shares);
}

const isSameWord = (a: string, b: string): boolean => String(a).trim().toLowerCase() === b.trim().toLowerCase();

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
    if (this.search(name) === node && this.rivalsOf(node) === 0) return name;
    const index = this.named((other) => other.name === name).indexOf(node);
    return index < 0 ? name : { name, index };
  }

  search(reference: NodeReference): Node | undefined {
    const { name, index, root } = typeof reference === "string" ? { name: reference } : reference;
    if (root && this.start) {
      const above = lineage(this.start);
      const called = (wanted: string): Node | undefined =>
        above.find((node) => node.name === wanted || isCloneOf(node, wanted));
      return called(name) ?? called(GLTF_ROOT) ?? above.at(-1);
    }
    const called = (): Node[] => this.named((other) => other.name === name || isCloneOf(other, name), name);
    if (index !== undefined) return this.named((other) => other.name === name)[index] ?? called()[index];
    return called()[0] ?? this.named((other) => isSameWord(other.name, name))[0];
  }

  /** `setting` names what asks, for the error. */
  find(reference: NodeReference, setting: string): Node {
    const node = this.search(reference);
    const { name, index, root } = typeof reference === "string" ? { name: reference } : reference;
    const names = `${setting} names the node ${describeValue(name)}`;
    if (!node) throw new Error(`${names}, which is not here. Load it first, or correct the name.`);
    // Not refused, since version 1 has always saved the oldest of equals by its name alone.
    const rivals = index === undefined && !root ? this.rivalsOf(node, name) : 0;
    if (rivals > 0) {
      Logger.Warn(
        `Cloth: ${names}, which fits ${rivals + 1} nodes. The oldest is taken. Rename one, load onto the node above it, or give { name, index }.`,
      );
    }
    return node;
  }

  /** The number of other nodes of its kind that are as near as this one, and that the name fits as well. */
  private rivalsOf(node: Node, name = node.name): number {
    const fits = (other: Node): boolean =>
      other.name === node.name || (node.name !== name && (isCloneOf(other, name) || isSameWord(other.name, name)));
    const isRival = (other: Node): boolean =>
      other !== node && fits(other) && other.getClassName() === node.getClassName() && !isStandIn(other);
    const nearest = this.scopes.find((scope) => "rootNodes" in scope || lineage(node).includes(scope));
    return nearest ? subtree(nearest).filter(isRival).length : 0;
  }

  /** The nodes and unlinked bones with a matching name, nearest first; within a scope, `best` and then the oldest. */
  private named(matches: (node: Node) => boolean, best?: string): Node[] {
    const found = new Set<Node>();
    for (const scope of this.scopes) {
      const nodes = subtree(scope);
      const bones = [...new Set(nodes.map(skeletonOf))].flatMap((skeleton) => skeleton?.bones ?? []);
      [...nodes, ...bones.filter((bone) => !bone.getTransformNode())]
        .filter((node) => matches(node) && !isStandIn(node))
        .sort((a, b) => Number(b.name === best) - Number(a.name === best) || a.uniqueId - b.uniqueId)
        .forEach((node) => found.add(node));
    }
    return [...found];
  }
}
