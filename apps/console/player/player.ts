import { describeError } from '#support';
import { clamp } from '../common/format.js';
import { Store } from '../common/store.js';
import type { Material } from './material.js';
import { Speaker } from './speaker.js';

interface PlayerState {
  /** Where the player is. */
  frame: number;
  /** What the screen shows: `frame`, once that has arrived. */
  shown: number | undefined;
  /** As a multiple of normal speed: 0 is paused, and below 0 is reverse. */
  speed: number;
  muted: boolean;
  /** Each sound channel's peak, full scale being 1. */
  peaks: number[];
  error: string | undefined;
}

const FASTEST = 8;
/**
 * The frames ahead that are fetched while playing: in steps that miss no block at normal speed, and as many as last a
 * second.
 */
const LOOK_AHEAD_STEP_FRAMES = 4;
const LOOK_AHEAD_STEPS = 7;
/** A longer gap between repaints means that the tab was hidden, and play resumes where it was. */
const LONGEST_TICK_MILLISECONDS = 500;

/**
 * The transport: it keeps the position, and paints the frame there. It waits for pictures that are late, and skips none
 * for that.
 */
export class Player {
  readonly state: Store<PlayerState>;
  private readonly speaker = new Speaker();
  private context: CanvasRenderingContext2D | undefined;
  /** In frames, and between them while playing. */
  private position: number;
  private lastTick: number | undefined;
  private nextTick = 0;
  private loading = false;

  constructor(
    readonly material: Material,
    start = 0,
  ) {
    this.position = this.within(start);
    this.state = new Store<PlayerState>({
      frame: this.position,
      shown: undefined,
      speed: 0,
      muted: false,
      peaks: [],
      error: undefined,
    });
  }

  get frame(): number {
    return this.state.value.frame;
  }

  /** Paints on a canvas until the returned function is called. */
  attach(canvas: HTMLCanvasElement): () => void {
    this.context = canvas.getContext('2d', { alpha: false }) ?? undefined;
    this.update({ shown: undefined });
    void this.show();
    return () => {
      this.play(0);
      this.speaker.close();
      this.context = undefined;
    };
  }

  /** Goes to a frame, and plays on from there if it was playing. */
  seek(frame: number): void {
    this.position = this.within(frame);
    this.update({ frame: this.position, error: undefined });
    void this.show();
  }

  /** Goes to a frame and stops. */
  park(frame: number): void {
    this.play(0);
    this.seek(frame);
  }

  step(frames: number): void {
    this.park(this.frame + frames);
  }

  play(speed: number): void {
    cancelAnimationFrame(this.nextTick);
    this.speaker.stop();
    this.position = this.frame;
    this.lastTick = undefined;
    this.update({ speed, peaks: [] });
    if (!speed) return;
    this.seek(speed > 0 && this.frame === this.material.frames - 1 ? 0 : this.frame);
    this.lookAhead();
    this.nextTick = requestAnimationFrame(this.tick);
  }

  /** Goes to the nearest of some frames, given in order, in a direction. */
  jump(stops: readonly number[], direction: 1 | -1): void {
    const stop =
      direction > 0 ? stops.find((frame) => frame > this.frame) : stops.findLast((frame) => frame < this.frame);
    if (stop !== undefined) this.park(stop);
  }

  /** Plays in a direction, or twice as fast if it already does. */
  shuttle(direction: 1 | -1): void {
    const { speed } = this.state.value;
    this.play(speed * direction > 0 ? clamp(speed * 2, -FASTEST, FASTEST) : direction);
  }

  toggleMuted(): void {
    this.update({ muted: !this.state.value.muted });
    this.speaker.setMuted(this.state.value.muted);
  }

  private within(frame: number): number {
    return clamp(Math.floor(frame), 0, this.material.frames - 1);
  }

  private update(changes: Partial<PlayerState>): void {
    this.state.set({ ...this.state.value, ...changes });
  }

  private readonly tick = (now: number): void => {
    const { material, speaker } = this;
    const { speed, shown } = this.state.value;
    const elapsed = now - (this.lastTick ?? now);
    const playedSeconds = elapsed > LONGEST_TICK_MILLISECONDS ? 0 : elapsed / 1000;
    const position = this.position + playedSeconds * material.framesPerSecond * speed;
    const frame = this.within(position);
    this.lastTick = now;
    this.nextTick = requestAnimationFrame(this.tick);
    if (!material.has(frame)) {
      speaker.stop();
      void this.fetch(frame);
      return;
    }
    this.position = position;
    const peaks = speaker.follow(speed === 1 ? material.soundAt(position) : undefined);
    if (frame !== shown) {
      this.paint(frame, { frame, peaks });
      this.lookAhead();
    }
    if (position < 0 || position >= material.frames) this.play(0);
  };

  private lookAhead(): void {
    const { speed } = this.state.value;
    for (let step = 0; step <= LOOK_AHEAD_STEPS; step++) {
      const frame = this.within(this.frame + step * LOOK_AHEAD_STEP_FRAMES * speed);
      // A failure is reported if the frame is still missing when its time comes.
      if (!this.material.has(frame)) this.material.load(frame).catch(() => undefined);
      if (speed === 1) this.speaker.prepare(this.material.soundAt(frame));
    }
  }

  /** One fetch at a time, so that a scrub does not queue a request for every place it passes. */
  private async fetch(frame: number): Promise<boolean> {
    if (this.loading) return false;
    this.loading = true;
    try {
      await this.material.load(frame);
      return true;
    } catch (error) {
      this.fail(error);
      return false;
    } finally {
      this.loading = false;
      const { speed, error } = this.state.value;
      if (!speed && !error && frame !== this.frame) void this.show();
    }
  }

  private async show(): Promise<void> {
    const { frame } = this;
    if (!this.context || frame === this.state.value.shown) return;
    if (!this.material.has(frame) && !(await this.fetch(frame))) return;
    // During a scrub, a frame on the way is better than none; but it must not cover the right one.
    if (this.state.value.shown !== this.frame) this.paint(frame);
  }

  private paint(frame: number, changes?: Partial<PlayerState>): void {
    if (!this.context) return;
    try {
      this.material.paint(frame, this.context);
      this.context.canvas.dataset.frame = String(frame);
      this.update({ ...changes, shown: frame });
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.play(0);
    this.update({ error: describeError(error) });
  }
}
