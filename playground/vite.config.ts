import { readFileSync } from "node:fs";
import { type Plugin, defineConfig, parseAst } from "vite";

/** `scene.ts?card` is a scene's title, description and order, so that the gallery can list it without loading it. */
const sceneCards: Plugin = {
  name: "scene-cards",
  enforce: "pre",
  load(id) {
    if (!id.endsWith("?card")) return;
    const file = id.slice(0, -"?card".length);
    const source = readFileSync(file, "utf8");
    const { body } = parseAst(source, { lang: "ts" });
    const exported = body.find((statement) => statement.type === "ExportDefaultDeclaration")?.declaration;
    const scene = exported?.type === "TSSatisfiesExpression" ? exported.expression : exported;
    if (scene?.type !== "ObjectExpression") return this.error(`${file} must export its scene as an object literal.`);
    const textOf = ({ start, end }: { start: number; end: number }): string => source.slice(start, end);
    const card = `{${scene.properties.map(textOf).filter((member) => /^(title|description|order):/.test(member))}}`;
    // The card may quote the scene's constants, which are named in capitals.
    const constants = body.map(textOf).filter((text) => card.includes(/^const ([A-Z_]+)\b/.exec(text)?.[1] ?? "\0"));
    return `${constants.join("\n")}\nexport default ${card};`;
  },
};

export default defineConfig({
  base: "./",
  plugins: [sceneCards],
  // Havok finds its WebAssembly file relative to its own module.
  optimizeDeps: { exclude: ["@babylonjs/havok"] },
  build: { target: "es2022", chunkSizeWarningLimit: 3000, reportCompressedSize: false },
});
