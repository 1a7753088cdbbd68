import { Animation } from "@babylonjs/core/Animations/animation.js";
import { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { transformSync } from "esbuild";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { readGlb } from "../../playground/studio/files/glb.js";
import { browserTest, bundle } from "../support/browser.js";
import { MODELS } from "../support/models.js";
import { createWearer, exportGlb, gridGltf } from "../support/saving.js";
import { createScene, largestMove } from "../support/scene.js";
import { SKIP_DRAWING, openStudio, readVertices } from "../support/studio.js";

const BARE_PAGE = `
  import { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
  import { Engine } from "@babylonjs/core/Engines/engine.js";
  import { ImportMeshAsync } from "@babylonjs/core/Loading/sceneLoader.js";
  import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
  import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
  import { Scene } from "@babylonjs/core/scene.js";
  import "@babylonjs/loaders/glTF/2.0/glTFLoader.js";
  import "babylon-cloth/autoload";

  window.play = async (clip, frames) => {
    const scene = new Scene(new Engine(document.querySelector("canvas"), false, { preserveDrawingBuffer: true }));
    new ArcRotateCamera("camera", -1, 1.4, 4, new Vector3(0, 1.1, 0), scene);
    new HemisphericLight("sky", Vector3.Up(), scene);
    await ImportMeshAsync("/model.glb", scene, { pluginOptions: { gltf: { animationStartMode: 0 } } });
    await scene.whenReadyAsync();
    scene.useConstantAnimationDeltaTime = true;
    scene.getAnimationGroupByName(clip).play(true);
    for (let frame = 0; frame < frames; frame++) scene.render();
    return scene;
  };`;

const settingsOf = ({ page }) =>
  page.evaluate(() => JSON.parse(JSON.stringify({ ...window.studio.cloth._options, character: undefined })));

/** The knight, or without the test models a stand-in that is made here. */
async function chooseHero() {
  if (MODELS) {
    const bytes = readFileSync(join(MODELS, "characters/kaykit-Knight.glb"));
    return { bytes, cape: "Knight_Cape", bone: "chest", clip: "Running_A" };
  }
  const { scene } = createScene();
  const { root, spine } = createWearer(scene);
  root.position.y = 1;
  const sway = new Animation("sway", "position.x", 60, Animation.ANIMATIONTYPE_FLOAT);
  sway.setKeys([0, 0.2, 0].map((value, i) => ({ frame: 30 * i, value })));
  new AnimationGroup("Sway", scene).addTargetedAnimation(sway, spine);
  return { bytes: await exportGlb(scene), cape: "cape", bone: "spine", clip: "Sway" };
}

browserTest("a new user dresses a knight, and the download moves the same in a bare page", async ({ open }) => {
  const hero = await chooseHero();
  const user = await openStudio(open);
  const { page } = user;
  await user.advance(90);
  await user.shoot("1-welcome");
  await user.drop({ "Knight.glb": hero.bytes });
  await page.getByRole("heading", { name: "Knight.glb" }).waitFor();

  const rest = await user.verticesOf(hero.cape);
  const centre = [0, 1, 2].map((k) => rest.reduce((sum, point) => sum + point[k] / rest.length, 0));
  const middle = await user.pixelOf([centre[0], centre[1] - 0.2, centre[2]]);
  await page.mouse.move(...middle);
  expect(await page.locator("#hint").textContent()).toContain(hero.cape);
  await user.shoot("2-dropped");
  await page.mouse.click(...middle);
  await user.advance(30);
  await user.shoot("3-cloth");

  await user.press("Pins");
  await user.press("Erase all");
  await user.type("Brush (px)", 14);
  const height = Math.max(...rest.map(([, y]) => y));
  const collar = rest.filter(([, y]) => y > height - 0.12).sort((a, b) => a[0] - b[0]);
  await user.stroke(await Promise.all(collar.map(user.pixelOf)));
  const { pin } = await settingsOf(user);
  expect(pin).toEqual(expect.arrayContaining(collar.map((point) => rest.indexOf(point))));
  expect(pin.length).toBeLessThan(rest.length / 2);
  const lowest = rest.reduce((best, point) => (point[1] < best[1] ? point : best));
  const hem = await user.pixelOf(lowest);
  await user.stroke([hem]);
  expect((await settingsOf(user)).pin.length).toBeGreaterThan(pin.length);
  await page.keyboard.press("Control+z");
  expect((await settingsOf(user)).pin).toEqual(pin);
  expect(await page.getByLabel("Brush (px)").inputValue()).toBe("14");
  await user.shoot("4-pins");

  await user.press("Max distance");
  await user.type("Brush (px)", 30);
  await user.type("Paint (m)", 0.4);
  await user.stroke([hem, middle]);
  expect((await settingsOf(user)).maxDistance[rest.indexOf(lowest)]).toBeCloseTo(0.4, 3);
  await user.shoot("5-max-distance");

  await user.press("Capsules");
  await user.choose("Bone", hero.bone);
  await page.waitForFunction(() =>
    window.studio.engine._virtualScenes.some((scene) => scene.getMeshByName("from")?.position.y > 0),
  );
  await user.drawn();
  const readEnd = () =>
    page.evaluate(() =>
      window.studio.engine._virtualScenes.flatMap((scene) => scene.getMeshByName("from") ?? [])[0].position.asArray(),
    );
  const end = await readEnd();
  const [x, y] = await user.pixelOf(end);
  await user.stroke([
    [x, y - 30],
    [x, y - 35],
    [x, y - 40],
  ]);
  expect((await readEnd())[1]).toBeGreaterThan(end[1] + 0.01);
  await user.shoot("6-capsules");

  await user.press("Drag");
  await user.choose("Preset", "silk");
  await user.type("Bend (N·m)", 0.0002);
  await user.choose("Mode", "inextensible");
  await user.choose("Clip", hero.clip);
  await user.type("Speed (m/s)", 3);
  await user.type("Heading (°)", -90);
  expect(await settingsOf(user)).toMatchObject({ mode: "inextensible", fabric: { preset: "silk", bend: 0.0002 } });
  await user.press("Reset");
  await user.advance(45, 0.016);
  const inStudio = await user.verticesOf(hero.cape);
  expect(await page.evaluate(() => window.studio.cloth.stats.maxStrain)).toBeLessThan(0.01);
  await user.shoot("7-tuned");
  expect(await user.copy("Copy as TypeScript", "8-code")).toMatch(
    new RegExp(`loadCloth[^]*node: "${hero.cape}"[^]*capsules`),
  );
  const { name, bytes } = await user.download("Download GLB");
  expect([name, user.errors]).toEqual(["Knight.cloth.glb", []]);

  const script = await bundle(undefined, { entryPoints: undefined, stdin: { contents: BARE_PAGE, resolveDir: "." } });
  const html = `${SKIP_DRAWING}<canvas width="240" height="240"></canvas><script type="module" src="main.js"></script>`;
  const bare = await open({ "/index.html": html, "/main.js": script, "/model.glb": bytes });
  const inGame = await bare.page.evaluate(
    `play("${hero.clip}", 45).then((scene) => (${readVertices})(scene, "${hero.cape}"))`,
  );
  if (process.env.CLOTH_SCREENSHOTS)
    await bare.page.screenshot({ path: join(process.env.CLOTH_SCREENSHOTS, "9-bare.png") });
  expect(bare.errors).toEqual([]);
  expect(largestMove(rest.flat(), inStudio.flat())).toBeGreaterThan(0.3);
  expect(largestMove(inGame.flat(), inStudio.flat())).toBeLessThan(0.001);
});

async function expectNamesToStayPlainText(user) {
  const name = '<b id="marked">"flag" & \\ `${1}` */ </script>';
  const obj = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
  for (const [file, content, mesh] of [
    ["<i id=marked>.gltf", gridGltf([{ name }]).slice("data:".length), name],
    ["nameless.obj", obj, "mesh"],
  ]) {
    await user.drop({ [file]: content });
    await user.page.getByRole("heading", { name: file }).waitFor();
    await user.choose("Mesh", mesh);
    await user.press("Make this mesh cloth");
    const code = await user.copy("Copy as TypeScript");
    expect([await user.page.locator("#marked").count(), code.includes("</")]).toEqual([0, false]);
    const asked = [];
    const scene = { getMeshByName: (each) => (asked.push(each), { addBehavior() {} }) };
    const { code: script } = transformSync(code, { loader: "ts", format: "cjs" });
    new Function("require", "scene", script)(() => ({ ClothComponent: class {} }), scene);
    expect(asked).toEqual([mesh]);
  }
}

// One test, because starting the studio in software is the largest cost.
browserTest(
  "on a phone, a scene is dragged, tuned, shared and saved; bad files lose nothing; names stay plain text",
  async ({ open }) => {
    const user = await openStudio(open, "scene=flag", { width: 375, height: 667 });
    const { page } = user;
    await user.advance(30);
    await user.shoot("phone-1");
    const grabbed = 15 * 46 + 25;
    const [x, y] = await user.pixelOf((await user.verticesOf("flag"))[grabbed]);
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x - 60, y + 40);
    await user.advance(20);
    const [heldX, heldY] = await user.pixelOf((await user.verticesOf("flag"))[grabbed]);
    expect(Math.hypot(heldX - x + 60, heldY - y - 40)).toBeLessThan(8);
    await page.mouse.move(370, 500);
    await user.advance(20);
    expect(await page.evaluate(() => window.studio.cloth.stats.maxStrain)).toBeLessThan(0.05);
    await page.mouse.up();
    await user.advance(40);

    await user.press("Settings");
    await user.choose("Preset", "denim");
    await user.type("Speed (m/s)", 9);
    await user.shoot("phone-2");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    expect(await user.copy("Copy as TypeScript")).toContain(
      'scene.getMeshByName("flag")!.addBehavior(new ClothComponent({ fabric: "denim", pin: "left"',
    );
    await user.press("Obstacles");
    await user.press("Add a sphere");
    await user.type("Radius (m)", 0.3);
    const saved = (await user.download("Download JSON")).bytes.toString();
    expect(JSON.parse(saved)).toMatchObject({ scene: { colliders: [{ radius: 0.3 }] }, cloths: [{ fabric: "denim" }] });

    for (const [files, message] of [
      [{ "cut.json": saved.slice(0, 80) }, "cut.json. The file is not valid JSON: it ends too soon"],
      [{ "new.json": '{"version": 2}' }, "version 2"],
      [{ "broken.glb": "glTF\x02\0\0\0\xff\xff\0\0" }, "broken.glb. It is cut short"],
      [{ "empty.obj": "# nothing" }, "It holds no mesh"],
      [{ "part.gltf": '{"asset": {"version": "2.0"}, "buffers": [{"uri": "part.bin"}]}' }, 'It needs "part.bin"'],
      [{ "cape.blend": "BLENDER" }, "The studio opens GLB, glTF and OBJ"],
    ]) {
      await user.drop(files);
      await page.getByRole("alert").filter({ hasText: message }).waitFor();
    }
    await user.shoot("phone-3");
    await page.evaluate(() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(40 * 2 ** 20)], "huge.json"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    });
    await page.getByRole("alert").filter({ hasText: "40 MB" }).waitFor();
    await user.press("Dismiss");
    await user.press("Reset");
    await page.waitForFunction(() => window.studio.stage.time === 0);
    expect((await user.download("Download JSON")).bytes.toString()).toBe(saved);

    const link = await user.copy("Share by link");
    expect(link.length).toBeLessThan(500);
    await page.goto(link.replace("?", "?paused&"));
    await page.reload();
    await user.settled();
    expect((await user.download("Download JSON")).bytes.toString()).toBe(saved);
    await user.press("Settings");
    await user.press("Drape and bake");
    await user.type("Bake length (s)", 0.5);
    const [baked] = await Promise.all([page.waitForEvent("download"), user.press("Bake to an animated GLB")]);
    const { json } = readGlb(new Uint8Array(readFileSync(await baked.path())).buffer);
    expect(json.animations.flatMap(({ channels }) => channels.map(({ target }) => target.path))).toContain("weights");
    await user.drop({ "again.glb": (await user.download("Download GLB")).bytes });
    await page.getByRole("heading", { name: "again.glb" }).waitFor();
    expect(await settingsOf(user)).toMatchObject({ fabric: "denim" });
    await expectNamesToStayPlainText(user);
    expect(user.errors).toEqual([]);
  },
);
