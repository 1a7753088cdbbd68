// Runs a scene as a game would: through a Babylon mesh, with normals, bounds and the vertex buffers written each frame.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { Quaternion, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { Scene } from "@babylonjs/core/scene.js";
import { ClothComponent, ClothSystem } from "../src/index.js";
import { FRAME_TIME, colliderPose } from "./standard.js";
import { SCENE_FABRIC } from "./simulation.js";

Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;

function createNullEngine() {
  const engine = new NullEngine();
  // It claims room for no bones, and Babylon would warn of each skeleton.
  engine.getCaps().maxVertexUniformVectors = 4096;
  return engine;
}

/** A headless scene whose cloth is stepped by hand. Dispose of it with `engine.dispose()`. */
export function createHost(engine = createNullEngine()) {
  const scene = new Scene(engine);
  const camera = new FreeCamera("camera", new Vector3(0, 1, -5), scene);
  const system = ClothSystem.of(scene);
  system.autoStep = false;
  return { engine, scene, camera, system };
}

export function createMesh(scene, { positions, indices }) {
  const normals = [];
  VertexData.ComputeNormals(positions, indices, normals);
  const mesh = new Mesh("cloth", scene);
  Object.assign(new VertexData(), { positions: positions.slice(), indices: indices.slice(), normals }).applyToMesh(
    mesh,
  );
  return mesh;
}

/** The pose of a level row of pins, from its two ends. */
function pinPose(pins) {
  const [x, y, z] = pins;
  const turn = Math.atan2(z - pins.at(-1), pins.at(-3) - x);
  return { centre: [x, y, z], rotation: Quaternion.RotationAxis(Vector3.Up(), turn).asArray() };
}

export function createBabylon(description, options = {}, onEngine = undefined) {
  const { engine, scene, system } = createHost(onEngine);
  const mesh = createMesh(scene, description);
  const movers = [];
  const follow = (poseAt) => {
    const node = new TransformNode("mover", scene);
    node.rotationQuaternion = new Quaternion();
    const poses = Array.from({ length: description.frames + 1 }, (_, frame) => poseAt(frame * FRAME_TIME));
    const move = (frame) => {
      const { centre, rotation } = poses[Math.min(frame, description.frames)];
      node.position.fromArray(centre);
      node.rotationQuaternion.fromArray(rotation);
    };
    move(0);
    movers.push(move);
    return node;
  };
  description.collidersAt?.(0).forEach((collider, i) => {
    const { radius } = collider;
    const top = new Vector3(0, colliderPose(collider).halfLength, 0);
    const node = follow((time) => colliderPose(description.collidersAt(time)[i]));
    system.addCollider(
      top.y
        ? { shape: "capsule", from: top, to: top.negate(), radius, node }
        : { shape: "sphere", center: top, radius, node },
    );
  });
  const node = description.pinsAt && follow((time) => pinPose(description.pinsAt(time)));
  const { friction, thickness, pinned } = description;
  const pin = pinned.length > 0 ? { vertices: pinned, node } : null;
  const cloth = new ClothComponent({ pin, fabric: SCENE_FABRIC, friction, thickness, canSleep: false, ...options });
  mesh.addBehavior(cloth);

  let frame = 0;
  return {
    scene,
    system,
    cloth,
    step(seconds) {
      frame++;
      for (const move of movers) move(frame);
      system.step(seconds);
    },
    positions: () => mesh.getVerticesData("position"),
    dispose: () => engine.dispose(),
  };
}
