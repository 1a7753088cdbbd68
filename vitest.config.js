import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "scripts/build-kernels.js",
    // Babylon takes seconds to import, so test files share a process.
    isolate: false,
    // The default leaves a core idle, which on two cores doubles the time.
    maxWorkers: "100%",
    testTimeout: 180_000,
    hookTimeout: 180_000,
    server: { deps: { inline: ["babylonjs-editor-tools"] } },
  },
});
