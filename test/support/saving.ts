import { Bone } from "@babylonjs/core/Bones/bone.js";
import { Skeleton } from "@babylonjs/core/Bones/skeleton.js";
import { ImportMeshAsync, LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import { CreateCapsule } from "@babylonjs/core/Meshes/Builders/capsuleBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import "@babylonjs/loaders/glTF/index.js";
import { GLTF2Export } from "@babylonjs/serializers/glTF/2.0/glTFSerializer.js";
import { onTestFinished, vi } from "vitest";
import { exportWithCloth } from "../../src/index.js";
import { createMesh, gridData } from "./scene.js";

/** The list of what Babylon logs at a level from now on, which is kept off the console. */
export function captureLog(level: "Warn" | "Error") {
  const messages = [];
  const spy = vi.spyOn(Logger, level).mockImplementation((message) => void messages.push(String(message)));
  onTestFinished(() => spy.mockRestore());
  return messages;
}

/** A grid that is wider at the hem on one side, so that no mirror maps it to itself. */
export function createLopsided(scene, name, columns = 7) {
  const data = gridData(columns);
  data.positions = data.positions.map((value, i, all) =>
    i % 3 === 0 ? value + 0.2 * (value + 0.5) * (0.5 - all[i + 1]) : value,
  );
  return createMesh(scene, data, name);
}

/** A one-bone character with a skinned cape, and a bone that is linked to a node as a glTF file's are. */
export function createWearer(scene, name = "hero") {
  const root = new TransformNode(name, scene);
  const spine = new TransformNode("spine", scene);
  spine.parent = root;
  const skeleton = new Skeleton(name, name, scene);
  new Bone("spine", skeleton, null, Matrix.Identity()).linkTransformNode(spine);
  const body = CreateCapsule("body", { radius: 0.15, height: 1, tessellation: 8, capSubdivisions: 3 }, scene);
  const cape = createLopsided(scene, "cape");
  cape.bakeTransformIntoVertices(Matrix.Translation(0, 0, -0.25));
  for (const mesh of [body, cape]) {
    const slots = 4 * mesh.getTotalVertices();
    mesh.setVerticesData("matricesIndices", new Float32Array(slots));
    mesh.setVerticesData(
      "matricesWeights",
      new Float32Array(slots).map((_, i) => Number(i % 4 === 0)),
    );
    Object.assign(mesh, { parent: root, skeleton });
  }
  return { root, spine, body, cape };
}

/** A node with a primitive for each of "hull" and "sail", in the order given, as the glTF loader makes them. */
export function createShip(scene, order, ship = "Ship") {
  const node = new TransformNode(ship, scene);
  const parts = order.map((name, i) => {
    const mesh = createMesh(scene, gridData(name === "hull" ? 4 : 6), `${ship}_primitive${i}`);
    mesh.bakeTransformIntoVertices(Matrix.Translation(0, name === "hull" ? -1.5 : 0, 0));
    return [name, Object.assign(mesh, { parent: node, material: new StandardMaterial(name, scene) })];
  });
  return { node, ...Object.fromEntries(parts) };
}

/** A node with three chains of two nodes each below it, which stick out to one side. */
export function createPuppet(scene) {
  const root = new TransformNode("puppet", scene);
  const chains = ["left", "right", "hair"].map((name, i) => {
    const [top, end] = [name, `${name} end`].map((each) => new TransformNode(each, scene));
    Object.assign(top, { parent: root }).position.set(0.1, 1, 0.2 * i);
    Object.assign(end, { parent: top }).position.set(0.3, -0.1, 0);
    return [name, top];
  });
  return { root, ...Object.fromEntries(chains) };
}

export async function exportGlb(scene) {
  // The exporter remarks on how bone indices are stored.
  captureLog("Warn");
  const options = { exportWithoutWaitingForScene: true, shouldExportNode: (node) => node !== scene.activeCamera };
  const { files } = await exportWithCloth(scene, () => GLTF2Export.GLBAsync(scene, "scene", options));
  return new Uint8Array(await files["scene.glb"].arrayBuffer());
}

/** A glTF file's text in which every node shows one 5 × 5 grid. */
export function gridGltf(nodes, meshExtras?, sceneExtras?) {
  const { positions, indices } = gridData(5);
  const parts = [Buffer.from(Float32Array.from(positions).buffer), Buffer.from(Uint16Array.from(indices).buffer)];
  const bytes = Buffer.concat(parts);
  const json = {
    asset: { version: "2.0" },
    scenes: [{ nodes: nodes.map((_, i) => i), extras: sceneExtras }],
    scene: 0,
    nodes: nodes.map((node) => ({ mesh: 0, ...node })),
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, indices: 1 }], extras: meshExtras }],
    accessors: [
      { bufferView: 0, componentType: 5126, count: 25, type: "VEC3", min: [-0.5, -0.5, 0], max: [0.5, 0.5, 0] },
      { bufferView: 1, componentType: 5123, count: indices.length, type: "SCALAR" },
    ],
    bufferViews: parts.map((part, i) => ({ buffer: 0, byteOffset: i * parts[0].length, byteLength: part.length })),
    buffers: [{ byteLength: bytes.length, uri: `data:application/octet-stream;base64,${bytes.toString("base64")}` }],
  };
  return `data:${JSON.stringify(json)}`;
}

const loaderOptions = (source) => ({
  pluginExtension: typeof source === "string" ? ".gltf" : ".glb",
  pluginOptions: { gltf: { skipMaterials: true } },
});

export const importGltf = (scene, source) => ImportMeshAsync(source, scene, loaderOptions(source));

export const containGltf = (scene, source) => LoadAssetContainerAsync(source, scene, loaderOptions(source));
