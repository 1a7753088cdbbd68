import { Engine } from "@babylonjs/core/Engines/engine.js";
import type { TransformNode } from "@babylonjs/core/Meshes/transformNode.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import {
  ClothComponent,
  type ClothOptions,
  ClothViewer,
  type ClothViewerOptions,
  type SavedCloth,
  dressCharacter,
  loadCloth,
  saveCloth,
} from "../../src/index.js";
import { Stage } from "../../scenes/stage.js";
import type { Model } from "./files/model.js";
import { changesSince } from "./files/share.js";
import { History } from "./history.js";
import { attempt, withProgress } from "./notices.js";

/** What is on the stage: a scene of the gallery, or the user's model. */
export interface Source {
  /** The scene's name in links, or the file's without its extension. */
  name: string;
  title: string;
  description: string;
  model?: Model;
  create(stage: Stage): Promise<void>;
}

/** A longer frame is cut to this, in seconds, so that a slow machine shows slow motion and stays responsive. */
const MAX_FRAME = 1 / 30;

/** From top to bottom, in radians. */
const FIELD_OF_VIEW = 0.8;

/** The state of the app. The page's parts listen to it, and change it through its methods. */
export class Studio {
  readonly engine: Engine;
  readonly onOpened = new Observable<Source>();
  /** Something that the page shows has changed. */
  readonly onChanged = new Observable<void>();
  readonly history = new History(() => this.changed());
  /** The debug view's layers. They outlive a scene. */
  readonly view: ClothViewerOptions = {
    threads: false,
    pins: false,
    obstacles: false,
    particles: false,
    parts: false,
    limits: false,
    strain: false,
  };
  stage!: Stage;
  source!: Source;
  viewer!: ClothViewer;
  /** The scene's settings before the user changed any. */
  baseline!: SavedCloth;
  paused = false;
  speed = 1;
  /** The number of tools and tasks that need the scene to keep still. */
  holds = 0;
  private selected: ClothComponent | undefined = undefined;
  private stale = true;

  constructor(readonly canvas: HTMLCanvasElement) {
    this.engine = new Engine(canvas, true, { adaptToDeviceRatio: true, limitDeviceRatio: 2 });
    new ResizeObserver(() => {
      this.engine.resize();
      this.redraw();
    }).observe(canvas);
    this.engine.runRenderLoop(() => this.frame());
  }

  /** The cloth that the panel and the tools work on. */
  get cloth(): ClothComponent | undefined {
    const cloths = this.stage?.system.cloths ?? [];
    return this.selected && cloths.includes(this.selected) ? this.selected : cloths[0];
  }

  set cloth(cloth: ClothComponent | undefined) {
    this.selected = cloth;
    this.changed();
  }

  /** Builds the new stage aside, so that a failure leaves the present one as it is. */
  async open(source: Source, settings?: SavedCloth): Promise<void> {
    const stage = new Stage(this.engine);
    stage.scene.detachControl();
    try {
      this.baseline = await withProgress(`Opening ${source.title}`, async ({ signal }) => {
        await source.create(stage);
        signal.throwIfAborted();
        const baseline = saveCloth(stage.scene);
        if (settings) loadCloth(stage.scene, settings);
        return baseline;
      });
    } catch (error) {
      stage.scene.dispose();
      throw error;
    }
    const last = this.stage;
    if (source === this.source) {
      const { alpha, beta, radius, target } = last.camera;
      Object.assign(stage.camera, { target, alpha, beta, radius });
      this.selected = stage.system.cloths[last.system.cloths.indexOf(this.cloth!)];
    }
    Object.assign(this, { stage, source, viewer: new ClothViewer(stage.scene, this.view) });
    this.history.clear();
    this.onOpened.notifyObservers(source);
    last?.scene.dispose();
    stage.scene.skipPointerMovePicking = true;
    stage.scene.attachControl();
    stage.camera.attachControl();
    this.changed();
  }

  /** The settings that bring the source, once it is built again, to where it is now. */
  changes(): SavedCloth {
    return this.source.model ? saveCloth(this.stage.scene) : changesSince(this.baseline, this.stage.scene);
  }

  /** Starts the motion again, and keeps the settings. */
  async restart(): Promise<void> {
    const { source, stage } = this;
    // A gallery scene has state of its own, such as physics bodies, and can only be built again.
    if (!source.model) return this.open(source, this.changes());
    // As in a game that loads the model and then plays the clip.
    const { clip } = source.model;
    source.model.play(undefined);
    for (const cloth of stage.system.cloths) cloth._rebuild();
    source.model.play(clip);
    this.changed();
  }

  advance(seconds = 1 / 60): void {
    this.stage.advance(seconds);
    this.redraw();
  }

  /** Changes the selected cloth's options, with undo. */
  change(options: ClothOptions, key: unknown = Object.keys(options).join()): void {
    const cloth = this.cloth!;
    const before = Object.fromEntries(Object.keys(options).map((name) => [name, cloth._options[name as "pin"]]));
    this.history.perform({ key, apply: () => cloth.configure(options), revert: () => cloth.configure(before) });
  }

  /** Sets a property of anything, with undo. */
  set<T, Key extends keyof T>(target: T, key: Key, value: T[Key]): void {
    const before = target[key];
    this.history.perform({ key, apply: () => (target[key] = value), revert: () => (target[key] = before) });
  }

  addCloth(node: TransformNode, options?: ClothOptions): void {
    const character = this.source.model?.character;
    const cloth = new ClothComponent({ pin: "top", ...(character && { character }), ...options });
    this.history.perform({ apply: () => this.attach(cloth, node), revert: () => cloth.dispose() });
  }

  /** Makes cloth of all that hangs loose on a character, as one step to undo. Returns whether anything does. */
  dress(character: TransformNode): boolean {
    const before = [...this.stage.system.cloths];
    const cloths = dressCharacter(character).filter((cloth) => !before.includes(cloth));
    const nodes = cloths.map((cloth) => cloth.attachedNode!);
    const revert = (): void => cloths.forEach((cloth) => cloth.dispose());
    revert();
    if (cloths.length > 0)
      this.history.perform({ apply: () => cloths.forEach((cloth, i) => this.attach(cloth, nodes[i])), revert });
    return cloths.length > 0;
  }

  removeCloth(): void {
    const cloth = this.cloth!;
    const node = cloth.attachedNode!;
    this.history.perform({ apply: () => cloth.dispose(), revert: () => this.attach(cloth, node) });
  }

  /** Keeps the scene still, and the user's hands off it, while `work` runs. */
  async holding<T>(work: () => Promise<T>): Promise<T> {
    const parts = document.querySelectorAll<HTMLElement>("header, nav, #view, #tools, #transport, #panel");
    parts.forEach((part) => (part.inert = true));
    this.holds++;
    try {
      return await work();
    } finally {
      this.holds--;
      parts.forEach((part) => (part.inert = false));
      this.changed();
    }
  }

  changed(): void {
    this.redraw();
    if (this.stage) this.onChanged.notifyObservers();
  }

  /** A scene that stands still is drawn only when something asks. */
  redraw(): void {
    this.stale = true;
  }

  private attach(cloth: ClothComponent, node: TransformNode): void {
    node.addBehavior(cloth, true);
    this.selected = cloth;
  }

  private frame(): void {
    if (!this.stage) return;
    const { scene, camera } = this.stage;
    if (!this.paused && this.holds === 0) {
      const seconds = this.speed * Math.min(this.engine.getDeltaTime() / 1000, MAX_FRAME);
      void attempt(() => this.advance(seconds));
    }
    if (!this.stale) return;
    // Scenes are framed for a wide view. A narrow one sees as far to the sides, and further up and down.
    const aspect = this.canvas.clientWidth / this.canvas.clientHeight || 1;
    camera.fov = 2 * Math.atan(Math.tan(FIELD_OF_VIEW / 2) * Math.max(1, 1.15 / aspect));
    const { updateFlag } = camera.getViewMatrix();
    const wasReady = scene.isReady() && this.viewer._layer.utilityLayerScene.isReady();
    scene.render();
    this.stale = !wasReady || camera.getViewMatrix().updateFlag !== updateFlag;
  }
}
