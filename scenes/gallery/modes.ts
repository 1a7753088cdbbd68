import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { heatColour } from "../../src/babylon/debug/strain.js";
import { distance } from "../../src/cooking/sheet.js";
import { ClothComponent, type ClothMode } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

const MODES: ClothMode[] = ["realtime", "inextensible", "elastic", "developable", "shell"];
const SIDE = 17;
const SIZE = 0.9;
const PITCH = 1.1;
const TOP = 1.7;
/** The stretch that is drawn red. */
const HOTTEST = 0.01;

/** Colours each vertex by the stretch of the threads that leave it. */
function heatMap(mesh: Mesh): () => void {
  const colours = new Float32Array(4 * SIDE * SIDE).fill(1);
  const colour = new Float32Array(3);
  mesh.setVerticesData("color", colours, true);
  return () => {
    const points = mesh.getVerticesData("position")!;
    for (let v = 0; v < SIDE * SIDE; v++) {
      const across = distance(points, v, v % SIDE ? v - 1 : v + 1);
      const down = distance(points, v, v < SIDE ? v + SIDE : v - SIDE);
      const strain = (Math.max(across, down) * (SIDE - 1)) / SIZE - 1;
      colours.set(heatColour(strain / HOTTEST, colour), 4 * v);
    }
    mesh.updateVerticesData("color", colours);
  };
}

export default {
  title: "Modes side by side",
  description: `From the left: ${MODES.join(", ")}. Blue is no stretch, and red is 1% or more. The developable sheet is drawn through its rigid elements, and only that drawing stretches.`,
  order: 20,
  create(stage) {
    const { scene, system } = stage;
    const rail = stage.show(CreateCylinder("rail", { height: PITCH * MODES.length, diameter: 0.03 }, scene), "#5b4630");
    rail.rotation.z = Math.PI / 2;
    rail.position.y = TOP + 0.02;
    MODES.forEach((mode, i) => {
      const x = PITCH * (i - (MODES.length - 1) / 2);
      const sheet = createSheet(stage, mode, {
        columns: SIDE,
        rows: SIDE,
        place: (u, v) => [x + SIZE * (u - 0.5), TOP - SIZE * v, 0],
        colour: "#ffffff",
      });
      const paint = heatMap(sheet);
      sheet.addBehavior(new ClothComponent({ mode, pin: [0, SIDE - 1], fabric: "denim", thickness: 0.01 }), true);
      const ball = stage.show(CreateSphere("ball", { diameter: 0.34 }, scene), "#e8e4da", 0.4);
      system.addCollider({ shape: "sphere", center: Vector3.Zero(), radius: 0.17, node: ball });
      stage.onUpdate((_, time) => ball.position.set(x + 0.06, TOP - 0.55, 0.5 * Math.cos(2.6 * time) + 0.2));
      scene.onBeforeRenderObservable.add(paint);
    });
    stage.look([0, 1.2, 0], 4.9, 0, 6);
  },
} satisfies SceneDefinition;
