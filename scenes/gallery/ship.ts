import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { ClothComponent, createCape } from "../../src/index.js";
import { Figure } from "../figure/figure.js";
import { showWithHem } from "../figure/routine.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition, Stage } from "../stage.js";

/** The ship's speed in m/s, and the radius of its course in metres. */
const SPEED = 6;
const COURSE = 30;
const WOOD = "#6b4a2f";
const DECK = 0.55;

function buildShip(stage: Stage): TransformNode {
  const { scene } = stage;
  const ship = new TransformNode("ship", scene);
  const add = (mesh: Mesh, colour: string, y: number, z = 0): Mesh => {
    stage.show(mesh, colour).parent = ship;
    mesh.position.set(0, y, z);
    return mesh;
  };
  const hull = add(CreateSphere("hull", { diameter: 1, slice: 0.5, segments: 16 }, scene), WOOD, DECK);
  hull.scaling.set(2.6, 2.6, 8);
  hull.rotation.x = Math.PI;
  const deck = add(
    CreateCylinder("deck", { height: 0.06, diameter: 1, tessellation: 40 }, scene),
    "#c9a36b",
    DECK - 0.02,
  );
  deck.scaling.set(2.65, 1, 8.1);
  stage.shadows.removeShadowCaster(deck);
  add(CreateCylinder("mast", { height: 4.7, diameter: 0.12 }, scene), WOOD, DECK + 2.35, 0.8);
  for (const y of [1, 3.7])
    add(CreateBox("yard", { width: 3.4, height: 0.07, depth: 0.07 }, scene), WOOD, DECK + y, 0.9);
  return ship;
}

export default {
  title: "Ship",
  description: "Sail, pennant and cape take the ship as their reference, and feel only the wind that crosses its deck.",
  order: 11,
  create(stage) {
    const { scene, system, camera } = stage;
    stage.floor.material = stage.material("#2f6f8f", 0.15);
    const reference = buildShip(stage);
    const sail = createSheet(stage, "sail", {
      columns: 25,
      rows: 23,
      place: (u, v) => [3.2 * (u - 0.5), DECK + 3.67 - 2.64 * v, 0.95 + 0.6 * Math.sin(Math.PI * v)],
      colour: (u) => (Math.floor(7 * u) % 2 ? "#b3262b" : "#f4f1e8"),
    });
    const pennant = createSheet(stage, "pennant", {
      columns: 21,
      rows: 7,
      place: (u, v) => [0, DECK + 4.45 + 0.45 * (0.5 - v) * (1 - 0.8 * u), 0.87 + 1.5 * u],
      colour: "#e3b23c",
    });
    const figure = new Figure(scene);
    const character = figure.root;
    stage.show(figure.body);
    sail.parent = pennant.parent = character.parent = reference;
    character.position.set(0, DECK, -2);
    character.rotation.y = 2.4;
    figure.play("idle");
    const cape = showWithHem(stage, createCape("cape", { character }, scene), "#1d3f6e", "#e3b23c");
    const yards = Array.from({ length: 50 }, (_, i) => (i < 25 ? i : 21 * 25 + i));
    sail.addBehavior(new ClothComponent({ pin: yards, reference }), true);
    pennant.addBehavior(new ClothComponent({ pin: [0, 21, 42, 63, 84, 105, 126], fabric: "flag", reference }), true);
    const capeWind = new Vector3();
    cape.addBehavior(new ClothComponent({ pin: "top", character, reference, wind: capeWind }), true);

    for (let i = 0; i < 24; i++) {
      const buoy = stage.show(CreateSphere("buoy", { diameter: 0.4, segments: 6 }, scene), "#f2b632");
      const radius = COURSE + (i % 2 ? 3.5 : -3.5);
      buoy.position.set(radius * Math.cos((i * Math.PI) / 12), 0, radius * Math.sin((i * Math.PI) / 12));
    }
    stage.look([COURSE, 2.5, 0], 8.5, 62, 10);
    const sailOn = (seconds: number, time: number): void => {
      const angle = (SPEED * time) / COURSE;
      reference.position.set(COURSE * Math.cos(angle), 0.08 * Math.sin(1.7 * time), COURSE * Math.sin(angle));
      reference.rotation.set(0.03 * Math.sin(1.3 * time), -angle, 0.06 * Math.sin(0.9 * time));
      // The wind over the deck comes from astern. The deck is more sheltered than the sail.
      system.wind.set(-5 * Math.sin(angle + 0.3), 0, 5 * Math.cos(angle + 0.3));
      system.wind.scaleToRef(0.35, capeWind);
      camera.alpha += (SPEED * seconds) / COURSE;
      camera.target.set(reference.position.x, 2.5, reference.position.z);
    };
    sailOn(0, 0);
    stage.onUpdate(sailOn);
  },
} satisfies SceneDefinition;
