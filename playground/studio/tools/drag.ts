import { Plane } from "@babylonjs/core/Maths/math.plane.js";
import type { Studio } from "../studio.js";
import { meshesOf, pick, verticesOf } from "./picking.js";
import type { Tool } from "./tool.js";

/** Selects a cloth, and pulls it by a pin that follows the pointer. */
export function dragTool(studio: Studio): Tool {
  return {
    name: "Drag",
    icon: "drag",
    hint: "Drag the cloth to pull it. Drag elsewhere to look around.",
    isAvailable: () => Boolean(studio.cloth),
    press(pointer) {
      const { scene, camera, system } = studio.stage;
      const { pickedMesh, pickedPoint } = pick(studio, pointer, system.cloths.flatMap(meshesOf));
      if (!pickedMesh || !pickedPoint || studio.holds > 0) return undefined;
      const cloth = (studio.cloth = system.cloths.find((each) => meshesOf(each).includes(pickedMesh))!);
      const vertices = verticesOf(cloth);
      const gaps = vertices.map((vertex) => vertex.subtract(pickedPoint).lengthSquared());
      const nearest = gaps.reduce((best, gap, v) => (gap < gaps[best] ? v : best), 0);
      if (cloth._attachment!.binding.particlesOf([nearest]).length === 0) return undefined;
      const pin = cloth.addPin([nearest]);
      pin.moveTo(vertices[nearest]);
      const offset = vertices[nearest].subtract(pickedPoint);
      const plane = Plane.FromPositionAndNormal(pickedPoint, camera.getForwardRay().direction);
      studio.canvas.style.cursor = "grabbing";
      return {
        move({ x, y }) {
          const ray = scene.createPickingRay(x, y, null, camera);
          const distance = ray.intersectsPlane(plane);
          if (distance) pin.moveTo(ray.origin.add(ray.direction.scale(distance)).add(offset));
        },
        end() {
          pin.release();
          studio.canvas.style.cursor = "";
        },
      };
    },
  };
}
