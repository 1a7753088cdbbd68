// Babylon's shaders work out motion from the last frame's matrices, and know nothing of vertices that move. But for thin
// instances they read that matrix from attributes, which may as well differ for each vertex. So while the scene wants motion
// vectors, a cloth is drawn as one thin instance at the identity, whose last translation is each vertex's own way back.
// That serves the geometry buffer, the pre-pass and frame graphs, with no change to any shader.
import { Buffer } from "@babylonjs/core/Buffers/buffer.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { OWN } from "../read/transforms.js";
import { FrameLoop } from "../frame-loop.js";
import { type DynamicGeometry, redraw } from "./dynamic-geometry.js";

const KINDS = ["world", "previousWorld"].flatMap((name) => [0, 1, 2, 3].map((row) => name + row));
/** The vertex buffers that WebGPU is sure to bind. Motion takes two. */
const WEBGPU_BUFFERS = 8;

class MotionVectors {
  private readonly previous: Float32Array;
  /** For each vertex, from where it is to where it was, and 1. */
  private readonly offsets: Float32Array;
  private readonly buffers: Buffer[];
  private moving = false;

  constructor(private readonly dynamic: DynamicGeometry) {
    const { mesh, geometry, attributes, arrays } = dynamic;
    const engine = mesh.getEngine();
    this.previous = arrays[0].slice();
    this.offsets = new Float32Array((4 * arrays[0].length) / 3).map((_, i) => Number(i % 4 === 3));
    const identity = new Buffer(engine, Float32Array.from(Matrix.Identity().m), false, 16, false, true);
    const offsets = new Buffer(engine, this.offsets, true, 4);
    this.buffers = [identity, offsets];
    KINDS.forEach((kind, i) => {
      const buffer = i < 7 ? identity.createVertexBuffer(kind, 4 * (i % 4), 4) : offsets.createVertexBuffer(kind, 0, 4);
      attributes.borrowed.add(buffer);
      geometry.setVerticesBuffer(buffer);
    });
    dynamic.motion = this;
    redraw(mesh);
  }

  update(): void {
    const { previous, offsets } = this;
    const positions = this.dynamic.arrays[0];
    let moved = false;
    for (let i = 0, at = 0; i < positions.length; at++) {
      for (let k = 0; k < 3; k++, i++, at++) {
        offsets[at] = previous[i] - positions[i];
        moved ||= offsets[at] !== 0;
      }
    }
    if (moved) previous.set(positions);
    if (moved || this.moving) this.buffers[1].update(offsets);
    this.moving = moved;
  }

  dispose(): void {
    const { dynamic } = this;
    const { mesh, geometry, attributes } = dynamic;
    for (const buffer of attributes.borrowed) {
      if (geometry.getVertexBuffer(buffer.getKind()) === buffer) geometry.removeVerticesData(buffer.getKind());
    }
    attributes.borrowed.clear();
    for (const buffer of this.buffers) buffer.dispose();
    dynamic.motion = undefined;
    mesh.forcedInstanceCount = 0;
    redraw(mesh);
  }
}

/** Whether the mesh has attributes to spare, and no instances that need these ones. */
function hasRoom({ mesh, geometry }: DynamicGeometry): boolean {
  if (geometry.isVerticesDataPresent("world0")) return false;
  const engine = mesh.getEngine();
  const { instancedArrays, maxVertexAttribs } = engine.getCaps();
  const used = geometry.getVerticesDataKinds().length;
  return instancedArrays && used + KINDS.length <= maxVertexAttribs && (!engine.isWebGPU || used + 2 <= WEBGPU_BUFFERS);
}

const tracked = new WeakSet<FrameLoop>();

/** Gives the scene's cloth motion vectors in each frame that wants them. */
export function trackMotion(scene: Scene): void {
  const loop = FrameLoop.of(scene);
  if (tracked.has(loop)) return;
  tracked.add(loop);
  const drawn: DynamicGeometry[] = [];
  const refused = new WeakSet<DynamicGeometry>();
  let count = 0;
  let lastFrame = -1;
  // Added after the loop's own observer, so the meshes have been written.
  const before = scene.onBeforeRenderTargetsRenderObservable.add(() => {
    const wanted = scene.needsPreviousWorldMatrices;
    if (lastFrame === scene.getFrameId() || (!wanted && count === 0)) return;
    lastFrame = scene.getFrameId();
    count = 0;
    for (let i = 0; i < loop.cloths.length; i++) {
      const targets = loop.cloths[i]._attachment!.binding.writer?.targets;
      for (let t = 0; targets && t < targets.length; t++) {
        const { dynamic } = targets[t];
        const { mesh } = dynamic;
        // A lent skeleton is idle by now, and its attributes may be needed.
        if (wanted) dynamic.skeleton?.dispose();
        if (!wanted || !dynamic.isTaken || mesh.hasInstances || mesh.hasThinInstances) dynamic.motion?.dispose();
        else if (dynamic.motion || (!refused.has(dynamic) && hasRoom(dynamic))) {
          ((dynamic.motion as MotionVectors | undefined) ?? new MotionVectors(dynamic)).update();
          mesh.forcedInstanceCount = 1;
          drawn[count++] = dynamic;
        } else refused.add(dynamic);
      }
    }
    drawn.length = count;
  });
  before.scope = OWN;
  // Outside rendering, physics, exporters and the user's code see a mesh with no thin instances.
  const after = scene.onAfterRenderObservable.add(
    () => {
      for (let i = 0; i < count; i++) if (drawn[i].motion) drawn[i].mesh.forcedInstanceCount = 0;
    },
    undefined,
    true,
  );
  loop.cleanups.push(() => {
    scene.onBeforeRenderTargetsRenderObservable.remove(before);
    scene.onAfterRenderObservable.remove(after);
  });
}
