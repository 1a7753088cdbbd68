// Babylon's loaders, with the decoders served from this site and not from Babylon's CDN.
import wasmBinaryUrl from "@babylonjs/core/assets/Draco/draco_decoder_gltf.wasm?url";
import wasmUrl from "@babylonjs/core/assets/Draco/draco_wasm_wrapper_gltf.js?url";
import meshoptUrl from "@babylonjs/core/assets/meshopt/meshopt_decoder.js?url";
import { DracoDecoder } from "@babylonjs/core/Meshes/Compression/dracoDecoder.js";
import { MeshoptCompression } from "@babylonjs/core/Meshes/Compression/meshoptCompression.js";
import { registerBuiltInLoaders } from "@babylonjs/loaders/dynamic.js";
import "../../../src/autoload.js";
import "../../../src/vrm.js";

export { ImportMeshAsync, LoadAssetContainerAsync } from "@babylonjs/core/Loading/sceneLoader.js";

const here = (url: string): string => new URL(url, location.href).href;

registerBuiltInLoaders();
DracoDecoder.DefaultConfiguration = { wasmUrl: here(wasmUrl), wasmBinaryUrl: here(wasmBinaryUrl) };
MeshoptCompression.Configuration = { decoder: { url: here(meshoptUrl) } };
