import { build } from "esbuild";

/** Bundles a module. Each call of `load` runs a new copy, with its own memory and features. Babylon stays shared. */
export async function bundle(contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: "src" },
    bundle: true,
    write: false,
    metafile: true,
    format: "cjs",
    external: ["@babylonjs/*"],
  });
  const imports = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  const modules = new Map(await Promise.all(imports.map(async (path) => [path, await import(path)])));
  const load = () => {
    const module = {};
    new Function("module", "require", outputFiles[0].text)(module, (path) => modules.get(path));
    return module.exports;
  };
  return { imports, load };
}
