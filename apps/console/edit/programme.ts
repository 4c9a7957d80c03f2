import type { Clip, Span } from '#edl';
import { labelToFrames, standardFrameRate, timebaseOf, TimecodeError } from '#timecode';
import { Clock } from '../assets/clock.js';
import { perSecond } from '../common/format.js';
import type { Material, SoundPosition } from '../player/material.js';
import { isPlayable, ProxyMaterial } from '../player/proxy.js';
import { type Edit, sourceOf } from './edit.js';

const BLANK_RASTER = { width: 352, height: 288, aspect: 4 / 3 };

interface Place {
  proxy: ProxyMaterial;
  position: number;
}

/** The last span that starts by a position, if it reaches it. */
function spanAt(spans: readonly Span[], position: number): Span | undefined {
  let low = 0;
  let high = spans.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (spans[middle].start <= position) low = middle;
    else high = middle;
  }
  const span = spans.at(low);
  return span && span.start <= position && position < span.end ? span : undefined;
}

/** An edit, previewed from its reels' proxies. Wipes show as dissolves, keys are left out, and the sound cuts. */
export class ProgrammeMaterial implements Material {
  readonly frames: number;
  readonly framesPerSecond: number;
  readonly clock: Clock;
  readonly width: number;
  readonly height: number;
  readonly aspect: number;
  private readonly proxies = new Map<string, ProxyMaterial>();

  constructor(private readonly edit: Edit) {
    const { frames, rate, dropFrame, recordStart } = edit.timeline;
    for (const [name, asset] of edit.reels) if (isPlayable(asset)) this.proxies.set(name, new ProxyMaterial(asset));
    this.frames = Math.max(1, frames);
    this.framesPerSecond = perSecond(rate);
    this.clock = new Clock(timebaseOf(rate, dropFrame), recordStart);
    const [raster = BLANK_RASTER] = this.proxies.values();
    this.width = raster.width;
    this.height = raster.height;
    this.aspect = raster.aspect;
  }

  has(frame: number): boolean {
    return this.layers(frame).every(({ place }) => !place || place.proxy.has(Math.floor(place.position)));
  }

  load(frame: number): Promise<unknown> {
    return Promise.all(this.layers(frame).map(({ place }) => place?.proxy.load(Math.floor(place.position))));
  }

  paint(frame: number, context: CanvasRenderingContext2D): void {
    for (const { place, opacity } of this.layers(frame)) {
      context.globalAlpha = opacity;
      if (place) place.proxy.paint(Math.floor(place.position), context);
      else context.fillRect(0, 0, this.width, this.height);
    }
  }

  soundAt(position: number): SoundPosition | undefined {
    const clip = spanAt(this.edit.timeline.sound.find((track) => track.length) ?? [], position)?.clip;
    const place = clip?.event.speed === undefined ? this.placeOf(clip, position) : undefined;
    return place?.proxy.soundAt(place.position);
  }

  /** From the back. One with no place is black. */
  private layers(frame: number): { place?: Place; opacity: number }[] {
    const { start = 0, clip, mix } = spanAt(this.edit.timeline.video, frame) ?? {};
    const place = this.placeOf(clip, frame);
    if (!mix || frame - start >= mix.frames) return [{ place, opacity: 1 }];
    return [
      { place: this.placeOf(mix.from, frame), opacity: 1 },
      { place, opacity: (frame - start) / mix.frames },
    ];
  }

  /** Nowhere for black, and for a reel that is unbound or lacks the frame. */
  private placeOf(clip: Clip | undefined, position: number): Place | undefined {
    const proxy = clip && this.proxies.get(sourceOf(clip.event));
    if (!proxy) return undefined;
    const { sourceIn, speedEntry, speed = 1, counted } = clip.event;
    try {
      const label = speedEntry ?? sourceIn;
      const labelled = standardFrameRate(proxy.framesPerSecond)
        ? proxy.clock.frame(label)
        : (labelToFrames(label, this.clock.timebase) * proxy.framesPerSecond) / this.framesPerSecond;
      const entry = counted && labelled >= proxy.frames ? counted.sourceIn - (counted.mediaStart ?? 0) : labelled;
      const reached = entry + ((position - clip.anchor) * speed * proxy.framesPerSecond) / this.framesPerSecond;
      return reached >= 0 && reached < proxy.frames ? { proxy, position: reached } : undefined;
    } catch (error) {
      if (error instanceof TimecodeError) return undefined;
      throw error;
    }
  }
}
