// PLACEHOLDER
export interface MeshOptions {
  simulationMesh?: "auto";
}

/** Every option is listed, even where its default is undefined. */
export const MESH_DEFAULTS: Readonly<MeshOptions> = { simulationMesh: "auto" };

export function checkMeshOptions(options: MeshOptions): void {}
