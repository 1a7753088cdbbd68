import { transform } from "esbuild";
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { dts } from "rollup-plugin-dts";
import buildKernels from "./scripts/build-kernels.js";

const addOns = readdirSync("src/add-ons").map((file) => `add-ons/${file.replace(".ts", "")}`);
const names = ["index", "realtime", "core/index", "autoload", "vrm", "editor/index", ...addOns];
const input = Object.fromEntries(names.map((name) => [name, `src/${name}.ts`]));
const external = [/^@babylonjs\//, "babylonjs-editor-tools"];
const tsconfigRaw = readFileSync("tsconfig.json", "utf8");

/** Strips types; `npm run typecheck` checks them. */
const typescript = {
  name: "typescript",
  resolveId: (id, importer) =>
    id.startsWith(".") && importer ? resolve(dirname(importer), id.replace(/\.js$/, ".ts")) : null,
  transform: (code, id) =>
    transform(code, { loader: "ts", target: "es2022", tsconfigRaw, sourcefile: id }).then((result) => ({
      code: result.code,
    })),
};

/** The Babylon.js Editor redirects an import to its own Babylon only if it is double-quoted and alone on its line. */
const doubleQuotedImports = {
  name: "double-quoted-imports",
  renderChunk: (code) => code.replace(/^((?:import|export) (?:.* from )?)'([^']+)';$/gm, '$1"$2";'),
};

/** The global build cannot be split, so it fetches the workers' program from its own folder when it is first needed. */
const workerBeside = {
  name: "worker-beside",
  intro: "const scriptAddress = globalThis.document?.currentScript?.src;",
  transform: (code) =>
    code.replace(
      'import("../../kernels/generated/worker.js")',
      'import(((path) => (scriptAddress ? new URL(path, scriptAddress).href : path))("./kernels/generated/worker.js"))',
    ),
};

const minify = { name: "minify", renderChunk: async (code) => (await transform(code, { minify: true })).code };

rmSync("dist", { recursive: true, force: true });
await buildKernels();

export default [
  {
    input,
    external,
    plugins: [typescript, doubleQuotedImports],
    // Otherwise rollup adds bare imports of our own modules, which a game's bundler warns about.
    treeshake: { moduleSideEffects: (_, isExternal) => isExternal },
    // A file for each module, so that a game's bundler can drop whole ones.
    output: { dir: "dist", preserveModules: true, preserveModulesRoot: "src" },
  },
  {
    input: "src/global.ts",
    external,
    plugins: [typescript, workerBeside, minify],
    output: {
      file: "dist/babylon-cloth.global.js",
      format: "iife",
      inlineDynamicImports: true,
      name: "BabylonCloth",
      // So that the file also works when it is imported as a module.
      footer: "globalThis.BabylonCloth = BabylonCloth;",
      // Rollup also asks for the bundle's own name, which must not be answered with BABYLON.
      globals: (id) => (id.startsWith("@babylonjs/") ? "BABYLON" : undefined),
    },
  },
  { input, external, plugins: [dts()], output: { dir: "dist", chunkFileNames: "types/[name].d.ts" } },
];
