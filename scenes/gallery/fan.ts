import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateBox } from "@babylonjs/core/Meshes/Builders/boxBuilder.js";
import { CreateCylinder } from "@babylonjs/core/Meshes/Builders/cylinderBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { CreateTorus } from "@babylonjs/core/Meshes/Builders/torusBuilder.js";
import { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { ClothComponent } from "../../src/index.js";
import { createSheet } from "../painted-sheet.js";
import type { SceneDefinition } from "../stage.js";

const COLOURS = ["#b3262b", "#e3b23c", "#1f6f8b", "#f4f1e8", "#3d8b5a"];
const METAL = "#3b4252";
/** Seconds between blasts. */
const INTERVAL = 6;

export default {
  title: "Fan and blast",
  description: "A wind zone turns with a fan along a row of banners. Every six seconds a blast throws them all back.",
  order: 12,
  create(stage) {
    const { scene, system } = stage;
    stage.show(CreateBox("rail", { width: 4.2, height: 0.05, depth: 0.05 }, scene), "#5b4636").position.y = 2;
    for (const x of [-2.1, 2.1])
      stage.show(CreateCylinder("post", { height: 2.1, diameter: 0.06 }, scene), "#5b4636").position.set(x, 1.05, 0);
    COLOURS.forEach((colour, i) => {
      const place = (u: number, v: number): [number, number, number] => [0.8 * i - 1.92 + 0.64 * u, 1.97 - 1.4 * v, 0];
      const banner = createSheet(stage, "banner", { columns: 13, rows: 27, place, colour });
      banner.addBehavior(new ClothComponent({ pin: "top" }), true);
    });

    const head = new TransformNode("fan", scene);
    const rotor = new TransformNode("rotor", scene);
    const guard = stage.show(
      CreateTorus("guard", { diameter: 0.62, thickness: 0.025, tessellation: 32 }, scene),
      METAL,
    );
    head.position.set(0, 1.1, -1.8);
    guard.rotation.x = Math.PI / 2;
    rotor.parent = guard.parent = head;
    for (let i = 0; i < 2; i++) {
      const blade = stage.show(CreateBox("blade", { width: 0.55, height: 0.09, depth: 0.01 }, scene), "#e8e4da");
      blade.parent = rotor;
      blade.rotation.z = (i * Math.PI) / 2;
    }
    stage.show(CreateCylinder("stand", { height: 1.1, diameter: 0.05 }, scene), METAL).position.set(0, 0.55, -1.84);
    system.addWindZone({
      shape: "box",
      node: head,
      center: new Vector3(0, 0, 2),
      size: new Vector3(1, 1.6, 4),
      wind: new Vector3(0, 0, 3.5),
    });

    const center = new Vector3(0, 0.6, 1.2);
    const flash = Object.assign(CreateSphere("flash", { diameter: 2 }, scene), { position: center, visibility: 0 });
    flash.material = stage.material("#ffb347");
    let blasts = 0;
    stage.onUpdate((_, time) => {
      head.rotation.y = 0.75 * Math.sin(0.7 * time);
      rotor.rotation.z = 25 * time;
      if (time >= (blasts + 1) * INTERVAL) {
        blasts++;
        system.blast({ center, radius: 4, speed: 14 });
      }
      const age = time - blasts * INTERVAL;
      flash.visibility = blasts > 0 ? Math.max(0, 0.7 - 2.5 * age) : 0;
      flash.scaling.setAll(0.2 + 5 * Math.min(age, 0.3));
    });
    stage.look([0, 1.15, -0.3], 5.2, 32, 12);
  },
} satisfies SceneDefinition;
