import type { AnimationGroup } from "@babylonjs/core/Animations/animationGroup.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { Observable } from "@babylonjs/core/Misc/observable.js";
import {
  ClothCharacter,
  type ClothComponent,
  ClothViewer,
  type ClothViewerOptions,
  type SavedCloth,
  loadCloth,
  saveCloth,
} from "../../src/index.js";
import { Stage } from "../../scenes/stage.js";
import { Comparison } from "./comparison.js";
import type { Model } from "./files/model.js";
import { changesSince } from "./files/share.js";
import { type Choices, defaultChoices } from "./files/shipped.js";
import { History } from "./history.js";
import { attempt, withProgress } from "./notices.js";

/** What is on the stage: a scene of the gallery, or the user's model. */
export interface Source {
  /** What its edits are kept under. */
  id: string;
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

/** Frames that cloth is given to settle in a clip's first pose, before the clip is played up to a moment. */
const SETTLING = 30;

/** The state of the app. The page's parts listen to it, and change it through its methods. */
export class Studio {
  readonly engine: Engine;
  readonly onOpened = new Observable<Source>();
  /** The stage is about to go. */
  readonly onClosing = new Observable<void>();
  /** A model has been given cloth to look at. */
  readonly onDressed = new Observable<void>();
  readonly onAdvanced = new Observable<void>();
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
  /** What goes into an export besides the cloth. */
  choices: Choices = {};
  comparison: Comparison | undefined = undefined;
  /** Whether a task has the scene to itself. */
  isBusy = false;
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

  /** Whether there is any cloth or bone cloth. */
  get hasCloth(): boolean {
    return Boolean(this.cloth ?? this.stage?.system.boneCloths[0]);
  }

  /** The user's model, and its copy while settings are compared. */
  get models(): Model[] {
    return [this.source, this.comparison?.source].flatMap((source) => source?.model ?? []);
  }

  select(cloth: ClothComponent | undefined): void {
    this.selected = cloth;
  }

  /** Builds the new stage aside, so that a failure leaves the present one as it is. */
  async open(source: Source, settings?: SavedCloth): Promise<void> {
    if (this.stage) this.onClosing.notifyObservers();
    const { stage, baseline } = await this.build(source, settings);
    const last = this.stage;
    if (source === this.source) {
      const { alpha, beta, radius, target } = last.camera;
      Object.assign(stage.camera, { target, alpha, beta, radius });
      this.selected = stage.system.cloths[last.system.cloths.indexOf(this.cloth!)];
    } else this.choices = defaultChoices(baseline, Boolean(source.model));
    this.comparison?.dispose();
    Object.assign(this, {
      stage,
      source,
      baseline,
      comparison: undefined,
      viewer: new ClothViewer(stage.scene, this.view),
    });
    this.history.clear();
    this.onOpened.notifyObservers(source);
    last?.scene.dispose();
    stage.scene.skipPointerMovePicking = true;
    stage.scene.attachControl();
    // The arrow keys are the tools'.
    stage.camera.inputs.removeByType("ArcRotateCameraKeyboardMoveInput");
    stage.camera.attachControl();
    // Babylon would put the canvas before all else in the order of Tab.
    this.canvas.tabIndex = 0;
    this.changed();
  }

  /** Shows a copy with the present settings beside the stage, which stays as it is while this one is edited. */
  async compare(isOn: boolean, settings = this.changes()): Promise<void> {
    this.comparison?.dispose();
    this.comparison = undefined;
    if (!isOn) return;
    await this.holding(async () => {
      const { model, id } = this.source;
      const source = model?.copy().asSource(id) ?? this.source;
      // Both start from the beginning.
      if (!model) await this.open(source, this.changes());
      const { stage } = await this.build(source, settings);
      this.comparison = new Comparison(source, model ? settings : saveCloth(stage.scene), stage, this.stage);
      model?.meshes.forEach((mesh, i) => model.hidden.has(mesh) && source.model!.hide(source.model!.meshes[i], true));
      source.model?.showSides();
      if (model) await this.restart();
    });
  }

  /** The settings that bring the source, once it is built again, to where it is now. */
  changes(): SavedCloth {
    return this.source.model ? saveCloth(this.stage.scene) : changesSince(this.baseline, this.stage.scene);
  }

  /** Starts the motion again, and keeps the settings. */
  async restart(): Promise<void> {
    const { source, comparison } = this;
    if (source.model) return this.atRest(() => this.rebuildCloth());
    // A gallery scene has state of its own, such as physics bodies, and can only be built again.
    return comparison ? this.compare(true, comparison.settings) : this.open(source, this.changes());
  }

  /** Runs `work` with the model as it was loaded, and then starts its clip, as a game does. */
  atRest(work: () => void): void {
    const { clip } = this.source.model!.player;
    this.pose(undefined, 0);
    try {
      work();
    } finally {
      this.play(clip, false);
      this.changed();
    }
  }

  /** Starts one of the model's clips, or with none returns to the pose that it was loaded in. */
  play(clip: AnimationGroup | undefined, fades = true): void {
    const place = this.source.model!.clips.indexOf(clip!);
    for (const { player, clips } of this.models) player.play(clips[place], fades);
  }

  /** Puts the model where it was loaded, at a moment of a clip, with its cloth unsimulated. */
  pose(clip: AnimationGroup | undefined, seconds: number): void {
    this.play(clip, false);
    for (const { player, driver } of this.models) {
      driver?.reset();
      player.seek(seconds);
    }
    for (const { system } of this.stages) for (const cloth of [...system.boneCloths, ...system.cloths]) cloth.reset();
    this.redraw();
  }

  /** Simulates a clip from its start up to a moment. */
  replay(clip: AnimationGroup | undefined, seconds: number): void {
    this.pose(clip, 0);
    for (const { system } of this.stages) for (let frame = 0; frame < SETTLING; frame++) system.step(1 / 60);
    for (let frame = 0; frame <= Math.round(60 * seconds); frame++) this.advance();
  }

  advance(seconds = 1 / 60): void {
    this.stage.advance(seconds);
    this.comparison?.advance(seconds);
    this.onAdvanced.notifyObservers();
    this.redraw();
  }

  /** Keeps the scene still, and the user's hands off it, while `work` runs. */
  async holding<T>(work: () => Promise<T>): Promise<T> {
    const parts = document.querySelectorAll<HTMLElement>("header, nav, #view, #tools, #timeline, #transport, #panel");
    const focused = document.activeElement as HTMLElement | null;
    this.isBusy = true;
    parts.forEach((part) => (part.inert = true));
    this.holds++;
    try {
      return await work();
    } finally {
      this.holds--;
      this.isBusy = false;
      parts.forEach((part) => (part.inert = false));
      focused?.focus();
      this.changed();
    }
  }

  changed(): void {
    this.redraw();
    this.source?.model?.showSides();
    if (this.stage) this.onChanged.notifyObservers();
  }

  /** A scene that stands still is drawn only when something asks. */
  redraw(): void {
    this.stale = true;
  }

  private get stages(): Stage[] {
    return this.comparison ? [this.stage, this.comparison.stage] : [this.stage];
  }

  private rebuildCloth(): void {
    for (const { system } of this.stages)
      for (const cloth of [...system.boneCloths, ...system.cloths]) cloth._rebuild();
  }

  private async build(source: Source, settings?: SavedCloth): Promise<{ stage: Stage; baseline: SavedCloth }> {
    const stage = new Stage(this.engine);
    const { scene, system } = stage;
    scene.detachControl();
    try {
      return await withProgress(`Opening ${source.title}`, async ({ signal }) => {
        await source.create(stage);
        signal.throwIfAborted();
        const baseline = saveCloth(scene);
        // A model's settings are whole, and replace all that its file brought.
        if (settings && source.model) {
          for (const { character } of system.cloths) if (character) ClothCharacter.of(character).fit();
          for (const brought of [...system.cloths, ...system.boneCloths, ...system._loop.obstacles.colliders])
            brought.dispose();
        }
        if (settings) loadCloth(scene, settings);
        return { stage, baseline };
      });
    } catch (error) {
      scene.dispose();
      throw error;
    }
  }

  private frame(): void {
    if (!this.stage) return;
    const { scene, camera } = this.stage;
    if (!this.paused && this.holds === 0) {
      const seconds = this.speed * Math.min(this.engine.getDeltaTime() / 1000, MAX_FRAME);
      void attempt(() => this.advance(seconds));
    }
    // A task may be moving the scene far faster than it could be drawn.
    if (!this.stale || (this.isBusy && this.source.model)) return;
    // Scenes are framed for a wide view. A narrow one sees as far to the sides, and further up and down.
    const aspect = (camera.viewport.width * this.canvas.clientWidth) / this.canvas.clientHeight || 1;
    const width = this.source.model?.character ? 0.7 : 1.15;
    camera.fov = 2 * Math.atan(Math.tan(FIELD_OF_VIEW / 2) * Math.max(1, width / aspect));
    const { updateFlag } = camera.getViewMatrix();
    const wasReady =
      (this.comparison?.render() ?? true) && scene.isReady() && this.viewer._layer.utilityLayerScene.isReady();
    scene.render();
    this.stale = !wasReady || camera.getViewMatrix().updateFlag !== updateFlag;
  }
}
