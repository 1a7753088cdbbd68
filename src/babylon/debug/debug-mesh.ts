import { VertexBuffer } from "@babylonjs/core/Buffers/buffer.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Scene } from "@babylonjs/core/scene.js";

/** Red, green and blue, from 0 to 1. */
export type Colour = ArrayLike<number>;

/** Coloured points, lines or triangles that are given afresh each frame, and drawn in one call. */
export class DebugMesh {
  readonly mesh: Mesh;
  /** Added to each point, in metres. */
  readonly shift = new Float64Array(3);
  private positions = new Float32Array(0);
  private colours = new Float32Array(0);
  private count = 0;
  private grew = false;

  /** `fillMode` is one of `Material`'s. Batches are drawn in the order that they were made. */
  constructor(name: string, scene: Scene, fillMode: number, pointSize = 1) {
    const material = new StandardMaterial(name, scene);
    material.disableLighting = true;
    material.emissiveColor.setAll(1);
    material.backFaceCulling = false;
    material.fillMode = fillMode;
    material.pointSize = pointSize;
    // Only surfaces hide each other. Points and lines lie on them, and would flicker.
    if (fillMode !== StandardMaterial.TriangleFillMode) material.depthFunction = Constants.ALWAYS;
    this.mesh = new Mesh(name, scene);
    this.mesh.material = material;
    this.mesh.isUnIndexed = this.mesh.alwaysSelectAsActiveMesh = this.mesh.doNotSyncBoundingInfo = true;
    this.mesh.isPickable = this.mesh.isVisible = false;
  }

  /** Adds the point whose x is `points[at]`. */
  add(points: ArrayLike<number>, at: number, colour: Colour): void {
    if (3 * this.count === this.positions.length) this.grow();
    for (let k = 0; k < 3; k++) {
      this.positions[3 * this.count + k] = points[at + k] + this.shift[k];
      this.colours[4 * this.count + k] = colour[k];
    }
    this.count++;
  }

  /** Shows what was added since the last call. */
  upload(): void {
    const { mesh, count } = this;
    this.count = 0;
    mesh.isVisible = count > 0;
    if (count === 0) return;
    if (this.grew) {
      mesh.setVerticesData(VertexBuffer.PositionKind, this.positions, true, 3);
      mesh.setVerticesData(VertexBuffer.ColorKind, this.colours, true, 4);
      this.grew = false;
    } else {
      mesh.geometry!.updateVerticesDataDirectly(VertexBuffer.PositionKind, this.positions, 0);
      mesh.geometry!.updateVerticesDataDirectly(VertexBuffer.ColorKind, this.colours, 0);
    }
    mesh.subMeshes[0].verticesCount = count;
  }

  private grow(): void {
    const { positions, colours } = this;
    const capacity = Math.max(384, 2 * this.count);
    (this.positions = new Float32Array(3 * capacity)).set(positions);
    (this.colours = new Float32Array(4 * capacity).fill(1)).set(colours);
    this.grew = true;
  }
}
