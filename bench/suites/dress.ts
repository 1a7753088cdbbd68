// What dressCharacter costs: the call beside loading the file, and a frame beside the loose parts as a mesh of their own.
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { VertexData } from "@babylonjs/core/Meshes/mesh.vertexData.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { createHost } from "../../scenes/babylon.js";
import { Figure } from "../../scenes/figure/figure.js";
import { coatPieces, createOutfit } from "../../scenes/figure/outfit.js";
import { FRAME_TIME } from "../../scenes/grid.js";
import { MODELS, loadModel } from "../../scenes/models.js";
import { ClothComponent, dressCharacter } from "../../src/index.js";
import { cpuMs, median, table, timeTogether } from "../tools.js";

const RANGER = "characters/quaternius-Male_Ranger.glb";
const KINDS = {
  positions: "position",
  normals: "normal",
  matricesIndices: "matricesIndices",
  matricesWeights: "matricesWeights",
};

const meshesOf = (root: TransformNode) => root.getChildMeshes<Mesh>().filter((mesh) => mesh.getTotalVertices() > 0);
const verticesOf = (root: TransformNode) => meshesOf(root).reduce((sum, mesh) => sum + mesh.getTotalVertices(), 0);

/** Rebuilds a mesh from vertices that are each a mix of two of its own, with the bones of the first. */
function rebuild(mesh: Mesh, pairs: number[][], indices: number[]) {
  const data = Object.entries(KINDS).map(([name, kind]) => {
    const [values, size] = [mesh.getVerticesData(kind)!, kind.startsWith("matrices") ? 4 : 3];
    const mix = (a: number, b: number, k: number) => (values[size * a + k] + values[size * (size > 3 ? a : b) + k]) / 2;
    return [name, pairs.flatMap(([a, b]) => Array.from({ length: size }, (_, k) => mix(a, b, k)))];
  });
  mesh.geometry!.releaseForMesh(mesh);
  Object.assign(new VertexData(), Object.fromEntries(data), { indices }).applyToMesh(mesh);
}

/** Cuts each triangle in four. */
function subdivide(mesh: Mesh) {
  const pairs = Array.from({ length: mesh.getTotalVertices() }, (_, v) => [v, v]);
  const middles = new Map<string, number>();
  const middle = (...ends: number[]) => {
    const key = ends.sort().join();
    if (!middles.has(key)) middles.set(key, pairs.push(ends) - 1);
    return middles.get(key)!;
  };
  const old = Array.from(mesh.getIndices()!);
  const indices = old.flatMap((a, i) => {
    if (i % 3) return [];
    const [b, c] = [old[i + 1], old[i + 2]];
    const [ab, bc, ca] = [middle(a, b), middle(b, c), middle(c, a)];
    return [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
  });
  rebuild(mesh, pairs, indices);
}

async function calls() {
  const rows = [];
  for (const [subdivisions, runs] of [
    [0, 31],
    [1, 5],
    [2, 3],
  ]) {
    const times = { load: [], call: [], step: [], clone: [] } as Record<string, number[]>;
    let vertices = 0;
    for (let run = 0; run < runs; run++) {
      const { engine, scene, system } = createHost();
      const time = async <T>(name: string, work: () => T) => {
        const start = cpuMs();
        const result = await work();
        times[name].push(cpuMs() - start);
        return result;
      };
      const [root] = (await time("load", () => loadModel(scene, RANGER))).meshes;
      for (let i = 0; i < subdivisions; i++) meshesOf(root).forEach(subdivide);
      const clone = root.instantiateHierarchy(null, { doNotInstantiate: true })!;
      vertices = verticesOf(root);
      await time("call", () => dressCharacter(root));
      await time("step", () => system.step(1e-4));
      await time("clone", () => dressCharacter(clone));
      engine.dispose();
    }
    const [load, call, step, clone] = Object.values(times).map(median);
    const loading = subdivisions ? { load: "", "call / load": "" } : { load, "call / load": call / load };
    rows.push({
      vertices,
      call,
      "µs a vertex": (1000 * call) / vertices,
      ...loading,
      "first step": step,
      "a clone": clone,
    });
  }
  table("dressCharacter on the ranger, as it is and subdivided, median ms of CPU", rows);
}

/** Moves what is cloth in a mesh to a mesh of its own, which is held along the same edge. */
function separate(cloth: ClothComponent) {
  const { binding } = cloth._attachment!;
  const [
    {
      vertexUse: use,
      meshes: [mesh],
    },
    { character },
  ] = [binding, cloth];
  cloth.dispose();
  const corners = Array.from(mesh.getIndices()!);
  const isCloth = (_: number, i: number) => [0, 1, 2].every((k) => use[corners[i - (i % 3) + k]]);
  const [loose, firm] = [corners.filter(isCloth), corners.filter((v, i) => !isCloth(v, i))];
  const part = mesh.clone("loose");
  for (const [target, list] of [
    [part, loose],
    [mesh, firm],
  ] as const) {
    const numbers = new Map([...new Set(list)].map((v, i) => [v, i]));
    rebuild(
      target,
      [...numbers.keys()].map((v) => [v, v]),
      list.map((v) => numbers.get(v)!),
    );
  }
  const join = new Set(firm);
  const pin = [...new Set(loose)].flatMap((v, i) => (join.has(v) ? i : []));
  part.addBehavior(new ClothComponent({ character, pin }), true);
}

async function frames() {
  const rows = [];
  for (const name of MODELS ? ["coat", "ranger"] : ["coat"]) {
    const runs = [];
    for (const isSeparate of [false, true]) {
      const { engine, scene, system } = createHost();
      const figure = name === "coat" ? new Figure(scene) : undefined;
      if (figure) createOutfit("coat", figure, coatPieces());
      const root = figure?.root ?? (await loadModel(scene, RANGER)).meshes[0];
      const [cloth] = dressCharacter(root) as ClothComponent[];
      const vertices = cloth._attachment!.binding.vertexCount;
      if (isSeparate) separate(cloth);
      const before = (frame: number) => {
        figure?.pose("sprint", frame * FRAME_TIME);
        root.position.z += (4 + 2 * Math.sin(frame / 10)) * FRAME_TIME;
        scene.incrementRenderId();
      };
      runs.push({
        engine,
        vertices,
        particles: system.cloths[0].stats.particles,
        before,
        step: () => system.step(FRAME_TIME),
      });
    }
    const [whole, apart] = timeTogether(runs, 900).map((times) => median(times.slice(300)));
    const particles = runs.map((run) => run.particles).join(" and ");
    rows.push({ outfit: name, vertices: runs[0].vertices, particles, whole, separate: apart, ratio: whole / apart });
    for (const { engine } of runs) engine.dispose();
  }
  table("A frame of a whole outfit, and of its loose parts as a separate mesh, median ms of CPU", rows);
}

export default async function dress() {
  if (MODELS) await calls();
  else console.log("Set CLOTH_TEST_MODELS to time the call on the ranger.");
  await frames();
}
