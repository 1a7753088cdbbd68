/** The folders of src. Imports point down this list, and any of them may use src/checks.ts. */
const LAYERS = [
  "editor",
  "babylon",
  "worker",
  "core",
  "drape",
  "simulation",
  "solvers",
  "collision",
  "cooking",
  "linalg",
  "kernels",
];

const rules = [
  { name: "no-circles", from: {}, to: { circular: true } },
  ...LAYERS.map((layer, i) => ({
    name: `${layer}-imports-downward`,
    from: { path: `^src/${layer}/` },
    to: { path: "^src/", pathNot: `^src/(checks\\.ts|(${LAYERS.slice(i).join("|")})/)` },
  })),
  { name: "checks-stand-alone", from: { path: "^src/checks" }, to: {} },
  {
    name: "babylon-stays-on-top",
    from: { path: "^src/", pathNot: "^src/(editor|babylon)/" },
    to: { path: "babylonjs" },
  },
  {
    name: "solvers-share-through-common",
    from: { path: "^src/solvers/([^/]+)/" },
    to: { path: "^src/solvers/[^/]+/", pathNot: "^src/solvers/(common|$1)/" },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: "error" })),
  // Imports of types count too.
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "node_modules|/generated/" } },
};
