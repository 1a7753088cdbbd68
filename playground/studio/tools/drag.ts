import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import type { Attachment } from "../../../src/babylon/attachment.js";
import { nearestSources } from "../../../src/cooking/geodesics.js";
import type { Studio } from "../studio.js";
import { meshesOf, pick, verticesOf } from "./picking.js";
import type { Tool } from "./tool.js";

const LEASH_PASSES = 8;

/** Returns a function that brings a world point to where a particle can go without stretching the cloth from its pins. */
function leash({ cloth, input: { unitsPerMeter } }: Attachment, particle: number): (point: Vector3) => Vector3 {
  const [{ distance }] = nearestSources(cloth.sheet, [particle]);
  const pinned = cloth.pinned.filter((pin) => pin !== particle);
  return (point) => {
    const origin = Vector3.FromArray(cloth.origin);
    const held = point.scale(1 / unitsPerMeter).subtract(origin);
    // Knits are meant to be stretched.
    const give = cloth.settings.mode === "elastic" ? 1.6 : 1;
    for (let pass = 0; pass < LEASH_PASSES; pass++) {
      for (const pin of pinned) {
        const away = held.subtract(Vector3.FromArray(cloth.drawn.f32, 4 * pin));
        const share = (give * distance[pin]) / away.length();
        if (share < 1) held.addInPlace(away.scale(share - 1));
      }
    }
    return held.add(origin).scale(unitsPerMeter);
  };
}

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
      const cloth = system.cloths.find((each) => meshesOf(each).includes(pickedMesh))!;
      studio.select(cloth);
      studio.changed();
      const vertices = verticesOf(cloth);
      const gaps = vertices.map((vertex) => vertex.subtract(pickedPoint).lengthSquared());
      const nearest = gaps.reduce((best, gap, v) => (gap < gaps[best] ? v : best), 0);
      const attachment = cloth._attachment!;
      const [particle] = attachment.binding.particlesOf([nearest]);
      if (particle === undefined) return undefined;
      const withinReach = leash(attachment, particle);
      const pin = cloth.addPin([nearest]);
      const offset = vertices[nearest].subtract(pickedPoint);
      const depth = Vector3.TransformCoordinates(pickedPoint, camera.getViewMatrix()).z;
      // The camera may follow a runner, so the hand is placed again at every step.
      const follow = (): void => {
        if (attachment.disposed) return;
        const ray = scene.createPickingRay(pointer.x, pointer.y, null, camera);
        const along = Math.abs(depth) / Vector3.Dot(ray.direction, camera.getForwardRay().direction);
        pin.moveTo(withinReach(camera.position.add(ray.direction.scale(along)).add(offset)));
      };
      const stop = studio.stage.onUpdate(follow);
      follow();
      studio.canvas.style.cursor = "grabbing";
      return {
        move: (next) => (pointer = next),
        end() {
          stop();
          pin.release();
          studio.canvas.style.cursor = "";
        },
      };
    },
  };
}
