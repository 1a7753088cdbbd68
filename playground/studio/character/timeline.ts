import { element, find, icon, iconButton } from "../dom.js";
import { addKeys } from "../keys.js";
import { attempt } from "../notices.js";
import type { Studio } from "../studio.js";

/** How fast a figure of 1.8 m runs, in m/s. */
export const pace = { run: 4 };

/** The clip, the moment in it, and the buttons that run, turn and stop a character. */
export function addTimeline(studio: Studio): void {
  const act = (action: () => unknown) => (): void => void attempt(action).then(() => studio.changed());
  const model = () => studio.source.model!;
  const list = element("select", { ariaLabel: "Clip" });
  list.onchange = act(() => studio.play(model().clips[list.selectedIndex - 1]));
  const slider = element("input", { type: "range", ariaLabel: "Time in the clip", min: "0", step: "1" });
  const readout = element("output", { ariaLive: "off" });
  // Simulating up to a moment takes too long to follow a drag, so the cloth is only posed until the slider is let go.
  slider.oninput = act(() => {
    studio.paused = true;
    studio.pose(model().player.clip, slider.valueAsNumber / 60);
  });
  slider.onchange = act(() => studio.replay(model().player.clip, slider.valueAsNumber / 60));

  const isRunning = (): boolean => model().driver!.wanted.speed > 0;
  const go = (runs: boolean): void => {
    const speed = (pace.run * model().height) / studio.stage.system.unitsPerMeter / 1.8;
    for (const { driver } of studio.models) driver!.wanted.speed = runs ? speed : 0;
    const clip = model().findClip(runs ? "run" : "idle");
    if (clip) studio.play(clip);
    studio.paused = false;
  };
  const turn = (quarters: number) =>
    act(() => {
      for (const { driver } of studio.models) driver!.wanted.heading += (quarters * Math.PI) / 2;
      studio.paused = false;
    });
  const left = iconButton("left", "Turn left", turn(-1));
  const right = iconButton("right", "Turn right", turn(1));
  const label = element("span");
  const run = element("button", { onclick: act(() => go(!isRunning())) }, icon("run"), label);
  const [clips, drive] = [element("div", {}, list, slider, readout), element("div", {}, left, run, right)];
  const bar = find("#timeline");
  bar.append(clips, drive);
  addKeys({ a: left, d: right, w: run });

  const showTime = (): void => {
    const { player } = studio.source.model ?? {};
    if (!player) return;
    slider.value = String(Math.round(60 * player.time));
    readout.value = slider.ariaValueText = `${player.time.toFixed(2)} s`;
  };
  let listed: unknown[] = [];
  studio.onAdvanced.add(showTime);
  studio.onChanged.add(() => {
    const { clips: all = [], driver, player } = studio.source.model ?? {};
    clips.hidden = all.length === 0;
    drive.hidden = !driver;
    bar.hidden = (clips.hidden && drive.hidden) || studio.holds > 0;
    if (!player) return;
    if (all.length !== listed.length || all.some((clip, i) => clip !== listed[i]))
      list.replaceChildren(...["(none)", ...all.map(({ name }) => name.slice(0, 80))].map((name) => new Option(name)));
    listed = [...all];
    list.selectedIndex = all.indexOf(player.clip!) + 1;
    slider.max = String(Math.max(0, Math.ceil(60 * player.length - 0.01) - 1));
    slider.disabled = !player.clip;
    if (driver) label.textContent = isRunning() ? "Stop" : "Run";
    showTime();
  });
}
