// From a dropped character to a GLB that moves the same in a game.
import { Animation } from "@babylonjs/core/Animations/animation.js";
import { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect } from "vitest";
import { readGlb } from "../../playground/studio/files/glb.js";
import { browserTest, bundle } from "../support/browser.js";
import { MODELS } from "../support/models.js";
import { createWearer, exportGlb } from "../support/saving.js";
import { createScene, largestMove } from "../support/scene.js";
import { SKIP_DRAWING, openStudio, readVertices } from "../support/studio.js";

const FRAMES = 30;
const LIBRARY = ["gltf", "bin"].map((type) => `quaternius-ual/AnimationLibrary_Godot_Standard.${type}`);

/** Runs in both pages. Gusts depend on the place, so a game 50 m down would not meet the studio's. */
function setWeather(system) {
  system.wind.set(2, 0, -1);
  system.gravity.set(0, -14, 0);
  Object.assign(system, { gusts: 0, turbulence: 0 });
}

const GAME = `
  import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
  import { Engine } from "@babylonjs/core/Engines/engine.js";
  import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
  import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
  import { Scene } from "@babylonjs/core/scene.js";
  import "@babylonjs/loaders/glTF/2.0/glTFLoader.js";
  import { ClothSystem, saveCloth } from "babylon-cloth";
  import "babylon-cloth/autoload";

  const engine = new Engine(document.querySelector("canvas"));
  window.play = async (clip, name, height) => {
    const scene = new Scene(engine);
    const system = ClothSystem.of(scene);
    // It looks away, so that no shader is needed.
    new FreeCamera("camera", new Vector3(0, 0, 100), scene);
    Object.assign(system, { levelOfDetail: false, autoStep: false });
    (${setWeather})(system);
    const before = saveCloth(scene).scene;
    const { meshes } = await ImportMeshAsync("/model.glb", scene, { pluginOptions: { gltf: { animationStartMode: 0 } } });
    while (scene.getWaitingItemsCount() > 0) await new Promise((resolve) => setTimeout(resolve));
    meshes[0].position.y = height;
    for (const cloth of system.cloths) cloth.reset();
    scene.getAnimationGroupByName(clip).play(true);
    for (let frame = 0; frame < ${FRAMES}; frame++) {
      scene._animate(1000 / 60);
      system.step(1 / 60);
    }
    const vertices = (${readVertices})(scene, name).map(([x, y, z]) => [x, y - height, z]);
    const result = { vertices, before, after: saveCloth(scene).scene, culls: scene.getMeshByName(name).material.backFaceCulling };
    scene.dispose();
    return result;
  };`;

/** Returns a check that the studio's download moves in a game as it does in the studio. */
async function openGame(open, user) {
  const script = await bundle(undefined, { entryPoints: undefined, stdin: { contents: GAME, resolveDir: "." } });
  const html = `${SKIP_DRAWING}<canvas></canvas><script type="module" src="main.js"></script>`;
  const files = { "/index.html": html, "/main.js": script };
  const game = await open(files);
  return async (clip, mesh, tolerance = 0.001) => {
    // The preview's wind and floor must stay behind.
    await user.type("Speed (m/s)", 12);
    if (!(await user.page.getByRole("button", { name: "Add a floor" }).isVisible())) await user.press("Obstacles");
    await user.press("Add a floor");
    files["/model.glb"] = (await user.download("Download GLB")).bytes;
    await user.press("Undo");
    await user.page.evaluate(`(${setWeather})(studio.stage.system)`);
    await user.choose("Clip", clip);
    await user.press("Reset");
    const start = await user.verticesOf(mesh);
    await user.advance(FRAMES);
    const inStudio = await user.verticesOf(mesh);
    await user.shoot(mesh);
    expect(largestMove(start.flat(), inStudio.flat())).toBeGreaterThan(0.1);
    for (const height of [0, -50]) {
      const inGame = await game.page.evaluate((given) => window.play(...given), [clip, mesh, height]);
      const gap = largestMove(inGame.vertices.flat(), inStudio.flat());
      // Babylon's matrices are float32, and so round differently far from the origin.
      expect(gap, `${mesh} at ${height} m`).toBeLessThan(tolerance + (height ? 0.01 : 0));
      expect([inGame.after, inGame.culls]).toEqual([inGame.before, false]);
    }
    expect([...user.errors, ...game.errors]).toEqual([]);
  };
}

const settingsOf = ({ page }) =>
  page.evaluate(() => JSON.parse(JSON.stringify({ ...window.studio.cloth._options, character: undefined })));
const workOf = ({ page }) => page.evaluate(() => JSON.stringify(window.studio.changes()));
const clothsOf = ({ page }) =>
  page.evaluate(() => window.studio.stage.system.cloths.map(({ attachedNode }) => attachedNode.name));

async function choose(user, input, paths, notice) {
  await user.page.setInputFiles(
    input,
    paths.map((path) => join(MODELS, "characters", path)),
  );
  await user.page.getByRole("alert").filter({ hasText: notice }).waitFor();
  await user.settled();
}

async function reload(user) {
  await user.page.evaluate(() => history.replaceState(null, "", `${location.search}&paused`));
  await user.page.reload();
  await user.settled();
}

/** Drops the knight, or without the test models a stand-in that is made here. */
async function dropHero(user) {
  if (MODELS) {
    await user.drop({ "Knight.glb": readFileSync(join(MODELS, "characters/kaykit-Knight.glb")) });
    await user.page.getByRole("alert").filter({ hasText: "Made cloth of Knight_Cape." }).waitFor();
    expect(await user.page.evaluate(() => window.studio.source.model.player.clip.name)).toBe("Running_A");
    return { cape: "Knight_Cape", bone: "chest", clip: "Running_A" };
  }
  const { scene } = createScene();
  const { root, spine } = createWearer(scene);
  root.position.y = 1;
  const sway = new Animation("sway", "position.x", 60, Animation.ANIMATIONTYPE_FLOAT);
  sway.setKeys([0, 0.2, 0].map((value, i) => ({ frame: 30 * i, value })));
  new AnimationGroup("Sway", scene).addTargetedAnimation(sway, spine);
  await user.drop({ "Knight.glb": await exportGlb(scene) });
  // All that one bone carries counts as body.
  await user.page.getByRole("alert").filter({ hasText: "Nothing hangs loose" }).waitFor();
  await user.press("Make it cloth");
  await user.press("Make it cloth anyway");
  return { cape: "cape", bone: "spine", clip: "Sway" };
}

async function paintAndFit(user, hero) {
  const { page } = user;
  await user.choose("Clip", "(none)");
  await user.press("Reset");
  await user.press("Pins");
  const authored = await page.evaluate(() => window.studio.cloth._attachment.binding.vertexCount);
  const rest = (await user.verticesOf(hero.cape)).slice(0, authored);
  await user.press("Erase all");
  await user.type("Brush (px)", 14);
  const height = Math.max(...rest.map(([, y]) => y));
  const collar = rest.filter(([, y]) => y > height - 0.12).sort((a, b) => a[0] - b[0]);
  await user.stroke(await Promise.all(collar.map(user.pixelOf)));
  const { pin } = await settingsOf(user);
  expect(pin).toEqual(expect.arrayContaining(collar.map((point) => rest.indexOf(point))));
  expect(pin.length).toBeLessThan(rest.length / 2);
  const lowest = rest.reduce((best, point) => (point[1] < best[1] ? point : best));
  const [hem, top] = await Promise.all([lowest, collar[collar.length >> 1]].map(user.pixelOf));
  await user.stroke([hem]);
  expect((await settingsOf(user)).pin.length).toBeGreaterThan(pin.length);
  await page.keyboard.press("Control+z");
  expect((await settingsOf(user)).pin).toEqual(pin);

  await user.press("Max distance");
  await user.choose("Brush", "gradient");
  await user.type("To (m)", 0.6);
  await user.stroke([top, hem]);
  const { maxDistance } = await settingsOf(user);
  expect(maxDistance[rest.indexOf(lowest)]).toBeCloseTo(0.6, 2);
  expect(maxDistance[rest.indexOf(collar[collar.length >> 1])]).toBeCloseTo(0.1, 2);
  await user.shoot("max-distance");

  await user.press("Capsules");
  await user.choose("Bone", hero.bone);
  const readEnd = () =>
    page.evaluate(() =>
      window.studio.engine._virtualScenes.flatMap((scene) => scene.getMeshByName("from") ?? [])[0]?.position.asArray(),
    );
  await expect.poll(async () => (await readEnd())?.[1], { timeout: 60_000 }).toBeGreaterThan(0);
  await user.drawn();
  const end = await readEnd();
  const [x, y] = await user.pixelOf(end);
  await user.stroke([30, 35, 40].map((up) => [x, y - up]));
  expect((await readEnd())[1]).toBeGreaterThan(end[1] + 0.01);
  await user.press("Drag");
}

browserTest(
  "characters are dressed, kept over a reload and exported, and move the same in a game",
  async ({ open, skip }) => {
    const user = await openStudio(open);
    const { page } = user;
    const expectSameInGame = await openGame(open, user);
    const hero = await dropHero(user);
    await paintAndFit(user, hero);
    await user.choose("Preset", "silk");
    await user.type("Bend (N·m)", 0.0002);
    await user.type("Density (kg/m²)", 3);
    await page.keyboard.press("Control+z");
    expect((await settingsOf(user)).fabric).toEqual({ preset: "silk", bend: 0.0002 });

    const work = await workOf(user);
    expect(work).toMatch(/"pin":\[.*"maxDistance":\[.*"capsules"/);
    await reload(user);
    expect(await workOf(user)).toBe(work);
    await expectSameInGame(hero.clip, hero.cape);
    await user.choose("Mode", "inextensible");
    await expectSameInGame(hero.clip, hero.cape);
    expect(await page.evaluate(() => window.studio.cloth.stats.maxStrain)).toBeLessThan(0.01);
    skip(!MODELS, "the ranger and the mannequin need CLOTH_TEST_MODELS");

    await choose(user, "#files", ["quaternius-Male_Ranger.glb"], "Made cloth of Male_Ranger_Body.");
    await choose(user, "#clip-files", LIBRARY, "Added 46 clips");
    // His tunic buckles between the thighs, where a difference in rounding grows to a centimetre for a frame or two.
    await expectSameInGame("Jog_Fwd_Loop", "Male_Ranger_Body", 0.02);

    await choose(user, "#files", LIBRARY, "Nothing hangs loose");
    await page.getByRole("heading", { name: basename(LIBRARY[0]) }).waitFor();
    await page.mouse.click(...(await user.pixelOf([0, 1.15, 0.1])));
    await page.getByRole("alert").filter({ hasText: "is the body" }).waitFor();
    expect(await clothsOf(user)).toEqual([]);
    await user.press("Add a cape");
    await reload(user);
    expect(await clothsOf(user)).toEqual(["cape"]);
    await expectSameInGame("Jog_Fwd_Loop", "cape");

    await choose(user, "#files", ["vrm0-godette.vrm", "run.vrma"], /Made cloth of|chains swing/);
    await user.type("Drag, all joints", 0.2);
    const { json } = readGlb(new Uint8Array((await user.download("Download GLB")).bytes).buffer);
    const springs = json.nodes.flatMap(({ extras }) => extras?.boneCloth?.boneCloths[0]?.springs ?? []);
    expect([springs.map(({ drag }) => drag), json.animations[0].name]).toEqual([Array(16).fill(0.2), "run"]);
  },
  [],
  400_000,
);
