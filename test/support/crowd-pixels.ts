// Runs in the browser: cloth that the GPU draws from its coarse particles, and cloth in a real worker.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import "@babylonjs/core/Engines/WebGPU/Extensions/index.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import "@babylonjs/core/Lights/Shadows/shadowGeneratorSceneComponent.js";
import { BonesBlock } from "@babylonjs/core/Materials/Node/Blocks/Vertex/bonesBlock.js";
import { NodeMaterial } from "@babylonjs/core/Materials/Node/nodeMaterial.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import { ClothComponent, ClothSystem } from "../../src/index.js";

const SIZE = 64;
const pause = (milliseconds = 0) => new Promise((done) => setTimeout(done, milliseconds));

function nodeMaterial(scene, withBones) {
  const material = new NodeMaterial("node", scene, { shaderLanguage: Number(scene.getEngine().isWebGPU) });
  material.setToDefault();
  material._fragmentOutputNodes[0].inputs[0].sourceBlock.value.g = 0;
  if (withBones) {
    const placed = material._vertexOutputNodes[0].inputs[0].sourceBlock.inputs[0].sourceBlock;
    const bones = new BonesBlock("bones");
    const world = placed.transform.connectedPoint;
    world.disconnectFrom(placed.transform);
    world.connectTo(bones.world);
    bones.output.connectTo(placed.transform);
  }
  material.build();
  return material;
}

const MATERIALS = {
  standard: (scene) => new StandardMaterial("standard", scene),
  PBR: (scene) => Object.assign(new PBRMaterial("PBR", scene), { metallic: 0, roughness: 1 }),
  node: (scene) => nodeMaterial(scene, true),
  "node with no bones": (scene) => nodeMaterial(scene, false),
};

/** A level sheet that falls from its pinned side, over a floor with its shadow. */
function setUp(engine) {
  const scene = Object.assign(new Scene(engine), { useConstantAnimationDeltaTime: true });
  const camera = new FreeCamera("camera", new Vector3(-1, 1.2, -2), scene);
  camera.setTarget(new Vector3(0, -0.5, 0));
  const mesh = CreateGround("sheet", { subdivisions: 14 }, scene);
  const cloth = new ClothComponent({ pin: (position) => position.z > 0.49, canSleep: false });
  mesh.addBehavior(cloth, true);
  const frame = (read = () => {}) => {
    engine.beginFrame();
    scene.render();
    const result = read();
    engine.endFrame();
    return result;
  };
  return { scene, system: ClothSystem.of(scene), mesh, cloth, frame };
}

/** For each material: whether the GPU drew the cloth, and the pixels that differ from its written vertices and from no cloth. */
export async function compareMaterials(webGpu) {
  const canvas = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE });
  const engine = webGpu ? new WebGPUEngine(canvas, { antialias: false }) : new Engine(canvas);
  await engine.initAsync?.();
  const results = {};
  for (const [name, createMaterial] of Object.entries(MATERIALS)) {
    const { scene, system, mesh, cloth, frame } = setUp(engine);
    mesh.material = Object.assign(createMaterial(scene), { backFaceCulling: false });
    const floor = Object.assign(CreateGround("floor", { width: 4, height: 4 }, scene), { receiveShadows: true });
    floor.position.y = -1.1;
    const sun = new DirectionalLight("sun", new Vector3(0.3, -1, 0.6), scene);
    Object.assign(sun, { position: new Vector3(-0.6, 2, -1.2), shadowFrustumSize: 3, shadowMinZ: 0, shadowMaxZ: 6 });
    new ShadowGenerator(64, sun).addShadowCaster(mesh);
    const look = async () => {
      frame();
      await scene.whenReadyAsync(true);
      for (let i = 0; i < 3; i++) await pause(frame());
      return frame(() => engine.readPixels(0, 0, SIZE, SIZE));
    };
    Object.assign(cloth._attachment.detail.visibility, { size: 0.05, look() {} });
    system.timeScale = 6;
    for (let i = 0; i < 7; i++) frame();
    // It must go on being written, but hardly move.
    system.timeScale = 1e-3;
    const skinned = await look();
    const onGpu = mesh.skeleton.active;
    system.timeScale = 0;
    const drawn = mesh.getVerticesData("position").slice();
    const normals = mesh.getVerticesData("normal").slice();
    cloth.dispose();
    const modelled = await look();
    mesh.setVerticesData("position", drawn).setVerticesData("normal", normals).refreshBoundingInfo();
    const written = await look();
    const differing = (other) => skinned.filter((value, i) => i % 4 === 1 && Math.abs(value - other[i]) > 24).length;
    results[name] = { onGpu, fromWritten: differing(written), fromModelled: differing(modelled) };
    scene.dispose();
  }
  engine.dispose();
  return results;
}

/** Runs until the sheet has fallen, and is in a worker or has been refused one. */
export async function runInWorker() {
  const { scene, system, mesh, cloth, frame } = setUp(new Engine(document.createElement("canvas")));
  system.workers = 1;
  system.timeScale = 0;
  while (system.workers > 0 && system._loop.scheduler.workers.length === 0) await pause(5);
  system.timeScale = 1;
  mesh.isVisible = system.levelOfDetail = false;
  while (mesh.getBoundingInfo().minimum.y > -0.8) await pause(frame());
  window.dispose = () => scene.dispose();
  return !!cloth._attachment.handover.destination?.isRemote;
}
