import { Matrix } from "@babylonjs/core/Maths/math.vector.js";
import type { AbstractMesh } from "@babylonjs/core/Meshes/abstractMesh.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import type { Observer } from "@babylonjs/core/Misc/observable.js";
import { thinMatrices } from "../../internals.js";
import { Spot, type View, type Views, castsShadow } from "./views.js";

/** Cloth counts as seen for this long after it last was, in seconds, so that a camera's shake does not toggle it. */
const LINGER = 0.25;
/** New cloth counts as seen for this long, so that it has fallen into place when a camera finds it. */
const SETTLING = 1;
/** Shadow maps' lists are searched once in this many frames. */
const SHADOW_PERIOD = 32;
/** A size above which level of detail makes no more difference, so that the search through instances can stop. */
const LARGE = 0.5;

const spot = /* @__PURE__ */ new Spot();
let product: Matrix | undefined;

/** Whether one cloth is seen, and how large: as itself, as an instance or as a thin instance. */
export class Visibility {
  /** The share of the screen's height that the cloth spans, or 0 if it is unseen. */
  size = Infinity;
  /** Half the cloth's size, in its mesh's local space. */
  private readonly span: number;
  private linger = SETTLING;
  /** The largest size since the last look in a view that sees the cloth, and in any view. */
  private seen = 0;
  private near = 0;
  private lastSeen = 0;
  /** The views of the last look, and the scene's frame then. */
  private views: Views | undefined = undefined;
  private frameId = 0;
  private drawnFrame = -2;
  /** A bit for each of the scene's lights that the cloth casts a shadow from. */
  private shadows = 0;
  private looks = 0;
  private readonly observers: Observer<Mesh>[];

  /** `area` is in scene units. */
  constructor(
    private readonly meshes: readonly Mesh[],
    area: number,
    { m }: Matrix,
  ) {
    this.span = Math.sqrt(area / 2) / Math.max(...[0, 4, 8].map((at) => Math.hypot(m[at], m[at + 1], m[at + 2])));
    // Being drawn is not being seen: render targets and the faster `performancePriority`s cull nothing.
    const onDraw = (mesh: Mesh): void => {
      this.drawnFrame = mesh.getScene().getFrameId();
      if (this.views && this.drawnFrame <= this.frameId + 1) this.search(mesh, this.views.pass, false);
    };
    this.observers = meshes.map((mesh) => mesh.onBeforeRenderObservable.add(onDraw));
  }

  /** Whether Babylon drew the mesh in the last frame. */
  get wasDrawn(): boolean {
    return this.drawnFrame >= this.meshes[0].getScene().getFrameId() - 1;
  }

  look(views: Views, seconds: number): void {
    const { meshes } = this;
    const scene = meshes[0].getScene();
    this.views = views;
    this.frameId = scene.getFrameId();
    if (this.looks-- <= 0) {
      const { lights } = scene;
      this.looks = SHADOW_PERIOD;
      this.shadows = 0;
      for (let l = 0; l < lights.length; l++) {
        if ("getShadowDirection" in lights[l] && castsShadow(meshes[0], lights[l])) this.shadows |= 1 << l;
      }
    }
    for (let v = 0; v < views.count; v++) {
      for (let i = 0; i < meshes.length; i++) this.search(meshes[i], views.views[v], true);
    }
    this.linger = this.seen > 0 ? Math.max(this.linger - seconds, LINGER) : this.linger - seconds;
    this.size = this.seen || (this.linger > 0 ? this.lastSeen || this.near : 0);
    if (this.seen > 0) this.lastSeen = this.seen;
    this.seen = this.near = 0;
  }

  dispose(): void {
    this.meshes.forEach((mesh, i) => mesh.onBeforeRenderObservable.remove(this.observers[i]));
  }

  /** Measures each place where the mesh is drawn. `withShadows` also counts their shadows. */
  private search(mesh: Mesh, view: View, withShadows: boolean): void {
    const { instances, thinInstanceCount } = mesh;
    if (thinInstanceCount > 0) {
      const world = mesh.getWorldMatrix();
      const matrices = thinMatrices(mesh);
      product ??= new Matrix();
      for (let i = 0; i < thinInstanceCount && this.seen < LARGE; i++) {
        Matrix.FromArrayToRef(matrices, 16 * i, product).multiplyToRef(world, product);
        this.measure(mesh, mesh, product, view, withShadows);
      }
    } else this.measure(mesh, mesh, mesh.getWorldMatrix(), view, withShadows);
    for (let i = 0; i < instances.length && this.seen < LARGE; i++) {
      this.measure(mesh, instances[i], instances[i].getWorldMatrix(), view, withShadows);
    }
  }

  private measure(mesh: Mesh, drawn: AbstractMesh, world: Matrix, view: View, withShadows: boolean): void {
    // Babylon's bounds in the world go stale under `doNotSyncBoundingInfo`.
    const bounds = (mesh.thinInstanceCount > 0 && mesh.rawBoundingInfo) || mesh.getBoundingInfo();
    const { center, radius } = bounds.boundingSphere;
    const { m } = world;
    let longest = 0;
    for (let at = 0; at < 12; at += 4) longest = Math.max(longest, m[at] ** 2 + m[at + 1] ** 2 + m[at + 2] ** 2);
    const scale = Math.sqrt(longest);
    spot.x = center.x * m[0] + center.y * m[4] + center.z * m[8] + m[12];
    spot.y = center.x * m[1] + center.y * m[5] + center.z * m[9] + m[13];
    spot.z = center.x * m[2] + center.y * m[6] + center.z * m[10] + m[14];
    spot.radius = scale * radius;
    spot.span = scale * this.span;
    view.measure(spot);
    const { size } = spot;
    if (size > this.near) this.near = size;
    if (!(size > this.seen) || !drawn.isVisible || !drawn.isEnabled()) return;
    let isSeen = (drawn.layerMask & view.layerMask) !== 0 && mesh.visibility > 0 && view.sees(spot);
    const { lights } = mesh.getScene();
    for (let l = 0; withShadows && this.shadows && !isSeen && l < lights.length; l++) {
      isSeen = (this.shadows & (1 << l)) !== 0 && "getShadowDirection" in lights[l] && view.sees(spot, lights[l]);
    }
    if (isSeen) this.seen = size;
  }
}
