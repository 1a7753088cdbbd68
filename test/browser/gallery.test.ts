import { readdirSync } from "node:fs";
import { expect } from "vitest";
import { browserTest } from "../support/browser.js";
import { openStudio } from "../support/studio.js";

browserTest("every scene of the gallery draws without an error, and its cloth moves", async ({ open }) => {
  const { page, errors, settled, draw } = await openStudio(open, "", { width: 320, height: 280 });
  const names = readdirSync("scenes/gallery").map((file) => file.replace(/\.ts$/, ""));
  expect(await page.locator("#gallery a").count()).toBe(names.length);
  for (const name of names) {
    await page.locator(`#gallery a[href="?scene=${name}"]`).dispatchEvent("click");
    await page.waitForFunction(
      (wanted) => window.studio.source.name === wanted || !document.querySelector("#notice").hidden,
      name,
    );
    await settled();
    const { moved, failures } = await page.evaluate(async () => {
      const { stage } = window.studio;
      const cloths = [...stage.system.cloths];
      const meshes =
        cloths.length > 0 ? cloths.flatMap((cloth) => cloth._attachment.binding.meshes) : stage.scene.meshes;
      const read = () => [
        ...meshes.slice(0, 20).flatMap((mesh) => [...(mesh.getPositionData(false, true) ?? [])]),
        ...stage.system.boneCloths.flatMap((cloth) => [...cloth._attachment.output.rotations]),
      ];
      stage.advance(1 / 60);
      const start = read();
      let moved = 0;
      // A scene may wait, or drape its cloth, before anything moves.
      for (let frame = 0; frame < 240 && (frame < 2 || moved <= 0.002); frame++) {
        stage.advance(1 / 60);
        moved = read().reduce((most, value, i) => Math.max(most, Math.abs(value - start[i])), 0);
        if (frame > 6) await new Promise((resolve) => setTimeout(resolve));
      }
      return { moved, failures: cloths.flatMap((cloth) => cloth.error?.message ?? []) };
    });
    const picture = await draw();
    const notice = await page.locator("#notice.error:visible").allTextContents();
    expect([...errors, ...failures, ...notice], name).toEqual([]);
    expect(picture.error, name).toBe(0);
    expect(picture.colours, name).toBeGreaterThan(100);
    expect(moved, name).toBeGreaterThan(0.002);
  }
});
