import { transformSync } from "esbuild";
import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { readGlb } from "../../playground/studio/files/glb.js";
import { browserTest } from "../support/browser.js";
import { gridGltf } from "../support/saving.js";
import { openStudio } from "../support/studio.js";

const settingsOf = ({ page }) =>
  page.evaluate(() => JSON.parse(JSON.stringify({ ...window.studio.cloth._options, character: undefined })));

async function expectNamesToStayPlainText(user) {
  const name = '<b id="marked">"flag" & \\ `${1}` */ </script>';
  const obj = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";
  for (const [file, content, mesh] of [
    ["<i id=marked>.gltf", gridGltf([{ name }]).slice("data:".length), name],
    ["nameless.obj", obj, "mesh"],
  ]) {
    await user.drop({ [file]: content });
    await user.opened(file);
    await user.choose("Mesh", mesh);
    await user.press("Make it cloth");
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
      'mesh.addBehavior(new ClothComponent({ fabric: "denim", pin: "left"',
    );
    await user.press("Obstacles");
    await user.press("Add a sphere");
    await user.type("Radius (m)", 0.3);
    expect(JSON.parse((await user.download("Download JSON")).bytes.toString()).scene).toBeUndefined();
    await user.press("Export");
    await page.getByRole("checkbox", { name: "Obstacles" }).check();
    await page.keyboard.press("Escape");
    const saved = (await user.download("Download JSON")).bytes.toString();
    expect(JSON.parse(saved)).toMatchObject({ scene: { colliders: [{ radius: 0.3 }] }, cloths: [{ fabric: "denim" }] });

    for (const [files, message] of [
      [{ "cut.json": saved.slice(0, 80) }, "cut.json. The file is not valid JSON: it ends too soon"],
      [{ "new.json": '{"version": 3}' }, "version 3"],
      [{ "broken.glb": "glTF\x02\0\0\0\xff\xff\0\0" }, "broken.glb. It is cut short"],
      [{ "empty.obj": "# nothing" }, "It holds no mesh"],
      [{ "part.gltf": '{"asset": {"version": "2.0"}, "buffers": [{"uri": "part.bin"}]}' }, 'It needs "part.bin"'],
      [{ "cape.blend": "BLENDER" }, "The studio opens GLB, glTF, VRM and OBJ"],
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
    expect(JSON.parse((await user.download("Download JSON")).bytes.toString()).cloths).toEqual(
      JSON.parse(saved).cloths,
    );
    expect(await page.evaluate(() => window.studio.changes().scene.colliders)).toMatchObject([{ radius: 0.3 }]);
    await user.press("Settings");
    await user.press("Drape and bake");
    await user.type("Bake length (s)", 0.5);
    const [baked] = await Promise.all([page.waitForEvent("download"), user.press("Bake to an animated GLB")]);
    const { json } = readGlb(new Uint8Array(readFileSync(await baked.path())).buffer);
    expect(json.animations.flatMap(({ channels }) => channels.map(({ target }) => target.path))).toContain("weights");
    await user.drop({ "again.glb": (await user.download("Download GLB")).bytes });
    await user.opened("again.glb");
    expect(await settingsOf(user)).toMatchObject({ fabric: "denim" });
    await expectNamesToStayPlainText(user);
    expect(user.errors).toEqual([]);
  },
);
