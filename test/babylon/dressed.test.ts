// Whole outfits with default settings, measured against the skinned body and not the capsules.
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { expect, test } from "vitest";
import { CLIPS } from "../../scenes/figure/figure.js";
import { ClothCharacter } from "../../src/index.js";
import { modelTest } from "../support/models.js";
import { OUTFITS, dress, freePoints, play, sharesInside } from "../support/outfits.js";
import { drawnPositions } from "../support/penetration.js";
import { createScene, largestMove, pointOf, worldPositions } from "../support/scene.js";

async function setUp(name, unitsPerMeter = 1) {
  const made = createScene();
  made.system.unitsPerMeter = unitsPerMeter;
  const outfit = await OUTFITS[name](made.scene);
  outfit.root.scaling.scaleInPlace(unitsPerMeter);
  return { ...made, outfit, cloths: dress(outfit) };
}

const flatten = (points, scale = 1) => points.flatMap((point) => point.scale(scale).asArray());
const aboutRoot = ({ root }, cloths) => cloths.flatMap(freePoints).map((point) => point.subtract(root.position));

for (const name of Object.keys(OUTFITS)) {
  const outfitTest = name === "figure" ? test : modelTest;
  // CesiumMan swings his hands through where a flared skirt hangs.
  const most = name === "cesium" ? 0.015 : 0.01;

  outfitTest(
    `${name}: under ${100 * most}% of the cloth is 1 cm inside the body, and none rises over its pins`,
    async () => {
      const { outfit, cloths } = await setUp(name);
      for (const gait of outfit.gaits) {
        const shares = [];
        play(outfit, cloths, gait, 180, (frame) => {
          if (frame % 3 === 0) shares.push(sharesInside(outfit, cloths));
          for (const cloth of gait === "jump" ? [] : cloths) {
            const { drawn, pinned, sheet } = cloth._attachment.cloth;
            const heights = drawn.f32.filter((_, i) => i % 4 === 1 && i < 4 * sheet.count);
            const top = Math.max(...Array.from(pinned, (p) => heights[p]));
            const above = heights.filter((height) => height > top + 0.08 * outfit.height);
            expect(above.length / sheet.count, `${gait}, frame ${frame}`).toBeLessThan(0.02);
          }
        });
        cloths.forEach((_, i) => {
          const sorted = shares.map((frame) => frame[i]).sort((a, b) => a - b);
          expect.soft(sorted[Math.ceil(0.95 * sorted.length) - 1], `${gait}, garment ${i}`).toBeLessThan(most);
        });
      }
    },
  );

  outfitTest(`${name}: a held pose comes to rest in 3 s`, async () => {
    const { outfit, cloths, step } = await setUp(name);
    for (const gait of outfit.gaits) {
      play(outfit, cloths, gait, 50);
      step(180);
      const before = cloths.map(freePoints);
      step(6);
      cloths.map(freePoints).forEach((points, i) => {
        const speeds = points.map((point, v) => 10 * Vector3.Distance(point, before[i][v]));
        const mean = speeds.reduce((sum, speed) => sum + speed) / speeds.length;
        // A last fold may still be slipping off a thigh.
        expect.soft(mean, `${gait}, garment ${i}`).toBeLessThan(0.02);
      });
    }
  });
}

test.each(["run", "jump"])("garments start calmly, and hold no limb, at any phase of a %s", async (gait) => {
  const { outfit, cloths } = await setUp("figure");
  const { pose } = outfit;
  for (let phase = 0; phase < 8; phase++) {
    outfit.pose = (name, seconds) =>
      pose(name, seconds + (phase / 8) * CLIPS[gait === "run" ? "sprint" : gait].seconds);
    const strains = cloths.map(() => Infinity);
    const last = [];
    play(outfit, cloths, gait, 45, (frame) =>
      outfit.garments.forEach((garment, i) => {
        const now = garment.getVerticesData("position").slice();
        const speed = 60 * Math.sqrt((3 * now.reduce((sum, x, k) => sum + (x - last[i]?.[k]) ** 2, 0)) / now.length);
        // About the root, so under the speed of a sprinter's limbs.
        if (frame > 0) expect.soft(speed, `phase ${phase}, frame ${frame}`).toBeLessThan(6);
        if (frame >= 35) strains[i] = Math.min(strains[i], cloths[i].stats.maxStrain);
        last[i] = now;
      }),
    );
    expect.soft(Math.max(...strains), `phase ${phase}`).toBeLessThan(0.2);
  }
});

test("drawn pins are on this frame's bones at 10 m/s", async () => {
  const { outfit, cloths } = await setUp("figure");
  const { skeleton } = outfit.body[0];
  const [cape] = outfit.garments;
  const chest = skeleton.bones.find(({ name }) => name === "chest");
  const onChest = () => {
    skeleton.prepare(true);
    const toWorld = chest.getFinalMatrix().multiply(outfit.body[0].computeWorldMatrix(true));
    return Vector3.TransformCoordinates(pointOf(worldPositions(cape), 10), toWorld.invert());
  };
  const authored = onChest();
  play(outfit, cloths, "run", 40, () => expect(Vector3.Distance(onChest(), authored)).toBeLessThan(1e-3), 10 / 6);
});

test("a teleport of 100 m causes no whip", async () => {
  const topSpeed = async (jump) => {
    const { outfit, cloths } = await setUp("figure");
    let [last, most] = [undefined, 0];
    play(outfit, cloths, "walk", 90, (frame) => {
      const now = flatten(aboutRoot(outfit, cloths));
      if (frame >= 60) most = Math.max(most, 60 * largestMove(now, last));
      last = now;
      if (frame === 60) outfit.root.position.x += jump;
    });
    return most;
  };
  expect(await topSpeed(100)).toBeLessThan(1.2 * (await topSpeed(0)));
});

test("a figure at scale 0.01, 1 and 100 moves alike", async () => {
  const middles = [];
  for (const scale of [1, 0.01, 100]) {
    const { outfit, cloths } = await setUp("figure", scale);
    const path = [];
    const middleOf = (cloth) =>
      aboutRoot(outfit, [cloth]).reduce(
        (sum, point, _, all) => sum.addInPlace(point.scale(1 / all.length)),
        Vector3.Zero(),
      );
    play(outfit, cloths, "walk", 90, () => path.push(...flatten(cloths.map(middleOf), 1 / scale)), scale);
    middles.push(path);
  }
  expect(largestMove(middles[0], middles[1])).toBeLessThan(0.02);
  expect(largestMove(middles[0], middles[2])).toBeLessThan(0.02);
});

test("a cape stays outside the skirt under it, in either order, and falls in when the skirt goes", async () => {
  for (const order of [1, -1]) {
    const { scene, step } = createScene();
    const outfit = OUTFITS.figure(scene);
    const [cape, skirt] = outfit.garments;
    const cloths = dress({ ...outfit, garments: order > 0 ? [cape, skirt] : [skirt, cape] });
    play(outfit, cloths, "idle", 150);
    // Seen from behind, at each of the skirt's vertices: how far the nearest of the cape's is in front of it.
    const inner = drawnPositions(skirt);
    const overlap = () => {
      const outer = drawnPositions(cape);
      let most = -Infinity;
      for (let i = 0; i < inner.length; i += 3)
        for (let o = 0; o < outer.length; o += 3)
          if (Math.hypot(inner[i] - outer[o], inner[i + 1] - outer[o + 1]) < 0.015 && Math.abs(inner[i]) < 0.15)
            most = Math.max(most, outer[o + 2] - inner[i + 2]);
      return most;
    };
    expect(overlap()).toBeLessThan(0);
    skirt.dispose();
    step(90);
    expect(overlap()).toBeGreaterThan(0.01);
  }
});

test("a limb that is through a cape lets it go, and holds it again afterwards", async () => {
  const { outfit, cloths, step } = await setUp("figure");
  const pole = ClothCharacter.of(outfit.root).addCapsule({
    bone: outfit.root,
    from: new Vector3(0, 1.2, -0.6),
    to: new Vector3(0, 1.2, -0.7),
    radius: 0.03,
  });
  const { obstacles } = cloths[0]._attachment.actor.garment.filter;
  step(60);
  const held = obstacles.items.length;
  pole.from.z = 0;
  pole.enabled = false;
  step();
  pole.enabled = true;
  step(60);
  expect(obstacles.items.length).toBe(held - 1);
  pole.from.x = pole.to.x = 1;
  step(30);
  expect(obstacles.items.length).toBe(held);
  expect(cloths[0].stats.maxStrain).toBeLessThan(0.02);
});
