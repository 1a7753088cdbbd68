// Runs a scene as a game would: through a Babylon mesh, with normals, bounds and the vertex buffers written each frame.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { Scene } from "@babylonjs/core/scene.js";
import * as thisTree from "../src/index.js";
import { FRAME_TIME, colliderPose } from "./grid.js";
import { SCENE_FABRIC, type StandardScene } from "./standard.js";

Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;

/** The exports of a build of the package: this tree's, or an earlier commit's. */
export type Plugin = typeof thisTree;

export interface HostOptions {
  /** Default: a NullEngine. */
  engine?: AbstractEngine;
  /** Default: this tree's. */
  plugin?: Plugin;
}

export type Host = ReturnType<typeof createHost>;

function createNullEngine() {
  const engine = new NullEngine();
  // It claims room for no bones, and Babylon would warn of each skeleton.
  engine.getCaps().maxVertexUniformVectors = 4096;
  return engine;
}

/** A headless scene whose cloth is stepped by hand. Dispose of it with `engine.dispose()`. */
export function createHost({ engine = createNullEngine(), plugin = thisTree }: HostOptions = {}) {
  const scene = new Scene(engine);
  const camera = new FreeCamera("camera", new Vector3(0, 1, -5), scene);
  const system = plugin.ClothSystem.of(scene);
  system.autoStep = false;
  return { engine, scene, camera, system, plugin };
}

export function createMesh(
  scene: Scene,
  { positions, indices }: { positions: number[] | Float32Array; indices: number[] | Uint32Array },
) {
  const normals: number[] = [];
  VertexData.ComputeNormals(positions, indices, normals);
  const mesh = new Mesh("cloth", scene);
  Object.assign(new VertexData(), { positions: positions.slice(), indices: indices.slice(), normals }).applyToMesh(
    mesh,
  );
  return mesh;
}

/** The vertices that a mesh's buffer holds, in world space. */
export function worldPositions(mesh: Mesh) {
  const local = mesh.getVerticesData("position")!;
  const { m } = mesh.computeWorldMatrix(true);
  return Float64Array.from(local, (_, i) => {
    const k = i % 3;
    return local[i - k] * m[k] + local[i - k + 1] * m[4 + k] + local[i - k + 2] * m[8 + k] + m[12 + k];
  });
}

/** The pose of a level row of pins, from its two ends. */
function pinPose(pins: number[]) {
  const [x, y, z] = pins;
  const turn = Math.atan2(z - pins.at(-1)!, pins.at(-3)! - x);
  return { centre: [x, y, z], rotation: Quaternion.RotationAxis(Vector3.Up(), turn).asArray() };
}

export function createBabylon(description: StandardScene, options: thisTree.ClothOptions = {}, host?: HostOptions) {
  const { engine, scene, system, plugin } = createHost(host);
  const { friction, thickness, pinned, pinsAt, collidersAt } = description;
  const mesh = createMesh(scene, description);
  const movers: ((frame: number) => void)[] = [];
  const follow = (poseAt: (time: number) => { centre: number[]; rotation: number[] }) => {
    const node = new TransformNode("mover", scene);
    node.rotationQuaternion = new Quaternion();
    const poses = Array.from({ length: description.frames + 1 }, (_, frame) => poseAt(frame * FRAME_TIME));
    const move = (frame: number) => {
      const { centre, rotation } = poses[Math.min(frame, description.frames)];
      node.position.fromArray(centre);
      node.rotationQuaternion!.fromArray(rotation);
    };
    move(0);
    movers.push(move);
    return node;
  };
  collidersAt?.(0).forEach((collider, i) => {
    const { radius } = collider;
    const top = new Vector3(0, colliderPose(collider).halfLength, 0);
    const node = follow((time) => colliderPose(collidersAt(time)[i]));
    system.addCollider(
      top.y
        ? { shape: "capsule", from: top, to: top.negate(), radius, node }
        : { shape: "sphere", center: top, radius, node },
    );
  });
  const node = pinsAt && follow((time) => pinPose(pinsAt(time)));
  const pin = pinned.length > 0 ? { vertices: pinned, node } : null;
  const cloth = new plugin.ClothComponent({
    pin,
    fabric: SCENE_FABRIC,
    friction,
    thickness,
    canSleep: false,
    ...options,
  });
  mesh.addBehavior(cloth);

  let frame = 0;
  return {
    scene,
    system,
    cloth,
    step(seconds: number) {
      frame++;
      for (const move of movers) move(frame);
      system.step(seconds);
    },
    positions: () => mesh.getVerticesData("position")!,
    dispose: () => engine.dispose(),
  };
}
