import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition, Stage } from "../stage.js";

const RAIL = 2.1;
const WALL = 1;
/** Every so many vertices of a curtain's top edge hang from a ring. */
const RING = 5;

async function layTable(stage: Stage): Promise<void> {
  const { scene, system } = stage;
  const top = stage.show(CreateCylinder("table", { height: 0.04, diameter: 1, tessellation: 48 }, scene), "#6b4a32");
  top.position.y = 0.74;
  stage.show(CreateCylinder("leg", { height: 0.72, diameter: 0.09 }, scene), "#6b4a32").position.y = 0.36;
  stage.show(CreateCylinder("foot", { height: 0.03, diameter: 0.45 }, scene), "#6b4a32").position.y = 0.015;
  system.addCollider({ shape: "cylinder", from: new Vector3(0, 0.72, 0), to: new Vector3(0, 0.76, 0), radius: 0.5 });
  const stripe = (t: number): number => Math.floor(15 * t) % 2;
  const mesh = createSheet(stage, "tablecloth", {
    columns: 45,
    rows: 45,
    place: (u, v) => [1.5 * (u - 0.5), 0.85, 1.5 * (0.5 - v)],
    colour: (u, v) => ["#b3262b", "#d98a84", "#f4f1e8"][stripe(u) + stripe(v)],
  });
  const cloth = new ClothComponent({ thickness: 0.008 });
  mesh.addBehavior(cloth, true);
  await cloth.drape({ shear: true, freeze: true });
}

async function hangCurtain(stage: Stage, side: number): Promise<void> {
  const columns = 41;
  const mesh = createSheet(stage, "curtain", {
    columns,
    rows: 41,
    place: (u, v) => [side * 0.85 + 1.4 * (u - 0.5), RAIL - 1.95 * v, WALL],
    colour: (_, v) => (v > 0.9 && v < 0.94 ? "#e3b23c" : "#2f6f8f"),
  });
  const cloth = new ClothComponent();
  mesh.addBehavior(cloth, true);
  for (let column = 0; column < columns; column += RING)
    cloth.addPin([column]).moveTo(new Vector3(side * 0.85 + 0.75 * (column / (columns - 1) - 0.5), RAIL, WALL));
  await cloth.drape({ shear: true });
}

export default {
  title: "Drape",
  description:
    "Flat sheets, settled before the first frame. The tablecloth is frozen as a prop; the curtains feel a draught.",
  order: 19,
  async create(stage) {
    const rail = stage.show(CreateCylinder("rail", { height: 2.7, diameter: 0.03 }, stage.scene), "#b9b5ad", 0.6);
    rail.position.set(0, RAIL + 0.02, WALL);
    rail.rotation.z = Math.PI / 2;
    stage.look([0, 1, 0.3], 3.9, 12, 12);
    await Promise.all([layTable(stage), hangCurtain(stage, -1), hangCurtain(stage, 1)]);
    stage.system.wind.set(0.2, 0, -0.5);
  },
} satisfies SceneDefinition;
