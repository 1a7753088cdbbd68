// Runs in the browser: set-ups in which only the pixels tell whether cloth is drawn rightly.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import "@babylonjs/core/Engines/Extensions/engine.multiRender.js";
import "@babylonjs/core/Engines/WebGPU/Extensions/index.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { FrameGraph } from "@babylonjs/core/FrameGraph/frameGraph.js";
import { backbufferColorTextureHandle } from "@babylonjs/core/FrameGraph/frameGraphTypes.js";
import { FrameGraphObjectRendererTask } from "@babylonjs/core/FrameGraph/Tasks/Rendering/objectRendererTask.js";
import { MultiMaterial } from "@babylonjs/core/Materials/multiMaterial.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Matrix, Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import "@babylonjs/core/Meshes/instancedMesh.js";
import "@babylonjs/core/Meshes/thinInstanceMesh.js";
import { MotionBlurPostProcess } from "@babylonjs/core/PostProcesses/motionBlurPostProcess.js";
import { GeometryBufferRenderer } from "@babylonjs/core/Rendering/geometryBufferRenderer.js";
import "@babylonjs/core/Rendering/geometryBufferRendererSceneComponent.js";
import "@babylonjs/core/Rendering/prePassRendererSceneComponent.js";
import { Scene } from "@babylonjs/core/scene.js";
import { ClothComponent, ClothSystem } from "../../src/index.js";
import { addShift, createSkinnedSheet } from "./skinned-sheet.js";

const SIZE = 64;
const pause = (milliseconds = 0) => new Promise((done) => setTimeout(done, milliseconds));

function setUp(engine) {
  const scene = Object.assign(new Scene(engine), { useConstantAnimationDeltaTime: true });
  const camera = new FreeCamera("camera", new Vector3(0, 0, -4), scene);
  const system = ClothSystem.of(scene);
  system.gravity.setAll(0);
  const mesh = createSkinnedSheet(scene, -0.7);
  mesh.material = Object.assign(new StandardMaterial("white", scene), {
    emissiveColor: Color3.White(),
    backFaceCulling: false,
  });
  const frame = (read = () => {}) => {
    engine.beginFrame();
    scene.render();
    const result = read();
    engine.endFrame();
    return result;
  };
  const run = async (frames) => {
    for (let i = 0; i < frames; i++) frame();
    await pause();
  };
  const ready = async () => {
    await run(1);
    await scene.whenReadyAsync(true);
    await run(2);
  };
  /** The number of lit pixels, and their mean column. */
  const look = async () => {
    await ready();
    const pixels = await frame(() => engine.readPixels(0, 0, SIZE, SIZE));
    const lit = [...Array(SIZE * SIZE).keys()].filter((i) => pixels[4 * i + 1] > 200);
    return [lit.length, lit.reduce((sum, i) => sum + (i % SIZE), 0) / lit.length];
  };
  const dress = (options = {}) => {
    const cloth = new ClothComponent({ pin: "left", canSleep: false, ...options });
    mesh.addBehavior(cloth, true);
    return cloth;
  };
  const travel = async (z) => {
    camera.position.z = z;
    await run(32);
  };
  /** What is drawn as a plain mesh, as cloth, after being far away, and as a plain mesh again. All should be the same. */
  const throughout = async () => {
    const looks = [await look()];
    const cloth = dress();
    looks.push(await look());
    await travel(-300);
    await travel(-4);
    looks.push(await look());
    cloth.dispose();
    return [...looks, await look()];
  };
  return { engine, scene, camera, system, mesh, run, ready, look, dress, travel, throughout };
}

/** Each returns lists of figures that should all be the same. */
const CASES = {
  async "frozen sub-materials, with a skin and a morph"({ scene, mesh, ready, throughout }) {
    addShift(mesh, 0.6, 0.5);
    mesh.material = Object.assign(new MultiMaterial("multi", scene), { subMaterials: [mesh.material] });
    await ready();
    scene.freezeMaterials();
    return throughout();
  },
  "the aggressive priority"({ scene, mesh, throughout }) {
    addShift(mesh, 0.6, 0.5);
    Object.assign(scene, { performancePriority: 2, autoClear: true });
    return throughout();
  },
  "thin instances"({ mesh, throughout }) {
    mesh.thinInstanceAdd([Matrix.Translation(-0.5, 0, 0), Matrix.Translation(1, 1, 0)]);
    return throughout();
  },
  instances({ mesh, throughout }) {
    mesh.createInstance("other").position.set(1, 1, 0);
    return throughout();
  },
  async "a frame graph"({ scene, camera, system, mesh, dress, travel }) {
    const graph = new FrameGraph(scene);
    const task = new FrameGraphObjectRendererTask("draw", graph, scene);
    const objectList = { meshes: scene.meshes, particleSystems: [] };
    graph.addTask(Object.assign(task, { camera, targetTexture: backbufferColorTextureHandle, objectList }));
    await graph.buildAsync();
    scene.frameGraph = graph;
    system.wind.set(6, 0, 3);
    dress();
    const movesFrom = async (z) => {
      await travel(z);
      await travel(z);
      const before = mesh.getVerticesData("position").join();
      await travel(z);
      return Number(before !== mesh.getVerticesData("position").join());
    };
    return [
      [0, 10],
      [10 * (await movesFrom(300)), 10 * (await movesFrom(-4))],
    ];
  },
  async "snapshot rendering"({ engine, system, run, ready, look, dress, travel }) {
    dress();
    await ready();
    await travel(-300);
    engine.snapshotRendering = true;
    await run(3);
    system.wind.set(-6, 0, 2);
    await travel(-4);
    await run(30);
    system.timeScale = 0;
    const played = await look();
    engine.snapshotRendering = false;
    return [await look(), played];
  },
  async "motion vectors"({ scene, mesh, run, ready, dress }) {
    const buffer = Object.assign(scene.enableGeometryBufferRenderer(), { enableVelocityLinear: true });
    const [bone] = mesh.skeleton.bones;
    /** In hundredths of a pixel a frame: the most while the bone moves, and a frame after it has stopped. */
    const speeds = async () => {
      const fastest = async () => {
        const index = buffer.getTextureIndex(GeometryBufferRenderer.VELOCITY_LINEAR_TEXTURE_TYPE);
        const pixels = await buffer.getGBuffer().textures[index].readPixels();
        const float = (bits) => (bits & 0x7fff ? 2 ** (((bits >> 10) & 31) - 15) * (1 + (bits & 1023) / 1024) : 0);
        const values = Array.from(pixels, pixels instanceof Uint16Array ? float : Math.abs);
        return 100 * SIZE * Math.max(...values.filter((_, i) => i % 4 === 0));
      };
      await ready();
      await pause(200);
      await ready();
      for (let i = 0; i < 3; i++) {
        bone.position = bone.position.add(new Vector3(0.05, 0, 0));
        await run(1);
      }
      const moving = await fastest();
      await run(2);
      return [moving, await fastest()];
    };
    const skinned = await speeds();
    dress({ inertia: 0, fabric: { drag: 0 } });
    return [skinned, await speeds()];
  },
  async "motion blur through the pre-pass"({ scene, camera, mesh, run, ready, dress }) {
    new MotionBlurPostProcess("blur", scene, 1, camera);
    const [bone] = mesh.skeleton.bones;
    /** The velocity that is stored furthest from rest, as something moves in three steps. */
    const stored = async (move) => {
      await ready();
      await pause(200);
      await ready();
      for (let i = 0; i < 3; i++) {
        move(new Vector3(0.05, 0, 0));
        await run(1);
      }
      const { defaultRT } = scene.prePassRenderer;
      const pixels = await defaultRT.textures[scene.prePassRenderer.getIndex(2)].readPixels();
      return [Math.max(...pixels.filter((_, i) => i % 4 === 0))];
    };
    const rigid = await stored((step) => mesh.position.addInPlace(step));
    dress({ inertia: 0, fabric: { drag: 0 } });
    return [rigid, await stored((step) => (bone.position = bone.position.add(step)))];
  },
  async "a lost context"({ engine, look, dress, travel }) {
    dress();
    const before = await look();
    await travel(-300);
    await travel(-300);
    const extension = engine._gl.getExtension("WEBGL_lose_context");
    extension.loseContext();
    await new Promise((done) => engine.onContextLostObservable.addOnce(done));
    await pause();
    extension.restoreContext();
    await new Promise((done) => engine.onContextRestoredObservable.addOnce(done));
    await travel(-4);
    return [before, await look()];
  },
};

export async function runCases(webGpu) {
  const canvas = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE });
  const engine = webGpu ? new WebGPUEngine(canvas, { antialias: false }) : new Engine(canvas);
  await engine.initAsync?.();
  const results = {};
  for (const [name, body] of Object.entries(CASES)) {
    if (webGpu && name === "a lost context") continue;
    const host = setUp(engine);
    results[name] = await body(host);
    host.scene.dispose();
  }
  engine.dispose();
  return results;
}
