export interface Edit {
  apply(): void;
  revert(): void;
  /** Edits with the same key that follow each other closely, as a slider's do, are undone together. */
  key?: unknown;
}

const MAX_EDITS = 200;
const GESTURE_MILLISECONDS = 700;

export class History {
  readonly done: Edit[] = [];
  readonly undone: Edit[] = [];
  /** Counts every edit, undo and redo. */
  revision = 0;
  private lastTime = -Infinity;

  constructor(private readonly onChange: () => void) {}

  /** An edit that throws is not recorded. */
  perform(edit: Edit): void {
    try {
      edit.apply();
    } catch (error) {
      this.onChange();
      throw error;
    }
    this.record(edit);
  }

  /** For an edit that has been made already. */
  record(edit: Edit): void {
    const last = this.done.at(-1);
    const continues = edit.key && last?.key === edit.key && performance.now() - this.lastTime < GESTURE_MILLISECONDS;
    if (continues) last.apply = edit.apply;
    else if (this.done.push(edit) > MAX_EDITS) this.done.shift();
    this.undone.length = 0;
    this.lastTime = performance.now();
    this.revision++;
    this.onChange();
  }

  undo(): void {
    this.move(this.done, this.undone, "revert");
  }

  redo(): void {
    this.move(this.undone, this.done, "apply");
  }

  clear(): void {
    this.done.length = this.undone.length = 0;
  }

  private move(from: Edit[], to: Edit[], action: "apply" | "revert"): void {
    const edit = from.pop();
    if (!edit) return;
    edit[action]();
    to.push(edit);
    this.lastTime = -Infinity;
    this.revision++;
    this.onChange();
  }
}
