import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Node } from "@babylonjs/core/node.js";
import { scalesOf } from "../read/body-surface.js";
import type { Detail } from "../read/detail/detail.js";
import { type Planner, lodScaleFor } from "../read/detail/planner.js";
import { Visibility } from "../read/detail/visibility.js";
import { hasVertices } from "../read/primitives.js";
import { skinnedBy } from "./nodes.js";
import type { BoneRig } from "./rig.js";

/** A paused cloth looks for new meshes, as after a change of outfit, at most once in this many frames. */
const SEARCH_PERIOD = 15;

/** One bone cloth's level of detail, by the meshes that it moves. With none, it always runs in full. */
export class BoneDetail {
  /** The share of its substeps that it takes. At 0 it is paused, and its bones stay as they are. */
  lodScale = 1;
  meshes: Mesh[] = [];
  visibility: Visibility | undefined = undefined;
  private untilSearch = 0;
  /** The scene's count of meshes, and the id of its last, when it was searched. */
  private meshCount = 0;
  private lastMesh: number | undefined = undefined;

  /** `size` is that of the chains, in scene units. */
  constructor(
    private readonly planner: Planner,
    private readonly owner: Node,
    private readonly rig: BoneRig,
    private readonly size: number,
  ) {
    this.search();
  }

  choose(isAllowed: boolean, seconds: number): void {
    if (this.untilSearch > 0) this.untilSearch--;
    else if (this.lodScale === 0) {
      const { meshes } = this.owner.getScene();
      if (meshes.length !== this.meshCount || meshes.at(-1)?.uniqueId !== this.lastMesh) this.search();
    }
    const { visibility, meshes } = this;
    const { views, presence } = this.planner;
    if (visibility && !presence.has(meshes[0]) && !visibility.wasDrawn) this.lodScale = 0;
    else if (!visibility || views.count === 0 || !isAllowed) this.lodScale = 1;
    else {
      visibility.look(views, seconds);
      this.lodScale = lodScaleFor(this as Pick<Detail, "lodScale" | "visibility">);
    }
  }

  dispose(): void {
    this.visibility?.dispose();
    this.visibility = undefined;
  }

  private search(): void {
    const { owner, rig } = this;
    const all = owner.getScene().meshes;
    const carried = rig.joints
      .flatMap((joint) => [joint as AbstractMesh, ...joint.getChildMeshes()])
      .filter(hasVertices);
    const meshes = [...new Set([...skinnedBy(new Set(rig.joints), owner), ...carried])] as Mesh[];
    this.untilSearch = SEARCH_PERIOD;
    this.meshCount = all.length;
    this.lastMesh = all.at(-1)?.uniqueId;
    if (meshes.length === this.meshes.length && meshes.every((mesh, i) => mesh === this.meshes[i])) return;
    this.dispose();
    this.meshes = meshes;
    if (meshes.length === 0 || meshes.some((mesh) => mesh.isAnInstance)) return;
    // A ribbon is small but stands out on a character, and a chain of beads is larger than each, so the larger counts.
    const scale = Math.max(...scalesOf(meshes[0].computeWorldMatrix(true)));
    const radius = Math.max(
      this.size / scale || 0,
      ...meshes.map((mesh) => mesh.getBoundingInfo().boundingSphere.radius),
    );
    this.visibility = new Visibility(meshes, radius * radius, Matrix.Identity());
    this.planner.presence.add(meshes[0]);
  }
}
