// Turns a recoded run into a segment that can be made with no index.
import type { FrameEntry, VideoTrack } from '#container';
import type { Clip } from '#edl';
import type { FrameFormat } from '#support';
import type { Progress } from '#picture';
import type { ConformSegment, Input, Layer, Recipe } from './recipe.js';
import { wantedBits } from './demand.js';
import type { Edit, Placement, Placements, PlannedRun, Programme, Reel, Slot } from './model.js';
import { positionAt, sharesFormat, startsOnTopField } from './slots.js';

/** The interpolator looks this many frames either way of the two that it shows between. */
const INTERPOLATION_REACH = 1;
const REVERSED = { progressive: 'progressive', tff: 'bff', bff: 'tff' } as const;

interface Pass {
  reel: Reel;
  reversed: boolean;
  frames: Set<number>;
}

/** The coded frames that must be decoded to give some displayed ones. */
function decodingOf(
  video: VideoTrack,
  displays: ReadonlySet<number>,
): { range: ReturnType<VideoTrack['range']>; displays: number[] } {
  const needed = new Set<FrameEntry>();
  for (const frame of [...displays].map((display) => video.displayed[display])) {
    needed.add(frame);
    for (let coded = frame.decodeFrom; coded < frame.coded; coded++) {
      if (video.frames[coded].type !== 'B') needed.add(video.frames[coded]);
    }
  }
  const places = [...needed].map((frame) => frame.coded).sort((a, b) => a - b);
  const first = places[0];
  const end = places[places.length - 1] + 1;
  const decoded = video.frames.slice(first, end).map((frame) => (needed.has(frame) ? frame.display : -1));
  return { range: video.range(first, end), displays: decoded };
}

function inputOf({ reel, reversed, frames }: Pass): Input {
  const { path, name } = reel;
  if (reel.kind === 'still') return { kind: 'still', path, name };
  const own = reel.format as FrameFormat;
  const format = reversed ? { ...own, fieldOrder: REVERSED[own.fieldOrder] } : own;
  return reel.media?.video
    ? { kind: 'mpeg', format, ...decodingOf(reel.media.video, frames) }
    : { kind: 'baseband', format, path, name };
}

/** An effect of `frames` frames shows neither end: it is half a field in at its first field. */
function progressAt(frame: number, frames: number, { format }: Programme): Progress {
  const at = (moment: number): number => Math.min(1, (frame + moment) / frames);
  return format.fieldOrder === 'progressive' ? [at(0.5), at(0.5)] : [at(0.25), at(0.75)];
}

/** A position and a speed in frame periods, counted instead in the pictures that a source really has. */
function amongPictures(
  codedFrames: readonly number[],
  position: number,
  step: number,
): { position: number; speed: number } {
  const picture = codedFrames.findLastIndex((period) => period <= position);
  const gap = (codedFrames[picture + 1] ?? Infinity) - codedFrames[picture];
  return { position: picture + (position - codedFrames[picture]) / gap, speed: step / gap };
}

class SegmentBuilder {
  private readonly passes = new Map<object, Pass & { input: number }>();

  constructor(
    private readonly placements: Placements,
    private readonly programme: Programme,
    private readonly trueMotion: boolean,
  ) {}

  build(
    slots: readonly Slot[],
    { first, end, startFullnessBits, endFullnessBits, budgetBits }: PlannedRun,
  ): ConformSegment {
    const before = slots[first - 1] as Slot | undefined;
    const firstAnchor = slots.slice(first, end).find((slot) => slot.type !== 'B');
    const predicts = before?.source && !firstAnchor?.closed && (firstAnchor?.type === 'P' || slots[first].type === 'B');
    const reference = predicts ? this.ownLayer(before) : undefined;
    const recipes = slots.slice(first, end).map((slot) => this.recipe(slot));
    const inputs = [...this.passes.values()].map(inputOf);
    const preserve = slots.slice(first, end).some((slot) => slot.shot.bitScale < 1) ? 'groups' : 'macroblocks';
    return { inputs, reference, recipes, startFullnessBits, endFullnessBits, budgetBits, preserve };
  }

  private recipe(slot: Slot): Recipe {
    const { type, closed, fields, source, shot, span } = slot;
    const { programme } = this;
    const topFieldFirst = startsOnTopField(slot.startField, programme);
    const common = { type, closed, fields, topFieldFirst, wantedBits: Math.round(wantedBits(slot, programme)) };
    if (source && shot.video) {
      const { aspectRatioInformation } = shot.video.sequences[source.sequence].format;
      const treatment = slot.copied ? 'keep' : 'guided';
      return { ...common, aspectRatioInformation, treatment, captioned: true, picture: this.ownLayer(slot) };
    }
    const frame = slot.startField / 2;
    const { clip, mix, key } = span;
    const recipe: Recipe = {
      ...common,
      aspectRatioInformation: this.aspectAt(clip ?? mix?.from, frame),
      treatment: 'fresh',
      captioned: Boolean(clip && this.placements.get(clip)?.step === 1),
      picture: this.layer(clip, frame),
    };
    if (mix && frame < span.start + mix.frames) {
      recipe.mix = {
        from: this.layer(mix.from, frame),
        wipe: mix.wipe,
        progress: progressAt(frame - span.start, mix.frames, programme),
      };
    }
    if (key) {
      const [early, late] = progressAt(frame - span.start, key.fadeFrames, programme);
      recipe.key = {
        layer: this.layer(key.clip, frame) as Layer,
        opacity: key.fade === 'in' ? [early, late] : [1 - early, 1 - late],
      };
    }
    return recipe;
  }

  /** A reel of the programme's format keeps its own aspect, even in an effect. */
  private aspectAt(clip: Clip | undefined, frame: number): number {
    const placement = clip && this.placements.get(clip);
    const video = placement?.reel.media?.video;
    if (!clip || !video || !sharesFormat(video, this.programme)) return this.programme.sequence.aspectRatioInformation;
    return video.sequences[video.frameAt(Math.floor(positionAt(clip, placement, frame))).sequence].format
      .aspectRatioInformation;
  }

  private ownLayer({ shot, source }: Slot): Layer {
    return this.take(shot, shot.reel as Reel, false, [(source as FrameEntry).display]);
  }

  private layer(clip: Clip | undefined, frame: number): Layer | undefined {
    if (!clip) return undefined;
    const placement = this.placements.get(clip) as Placement;
    const { reel, step } = placement;
    const position = positionAt(clip, placement, frame);
    const displayAt = (period: number): number => {
      const within = Math.min(Math.max(period, 0), reel.length - 1);
      return reel.media?.video?.frameAt(within).display ?? within;
    };
    const changesRate = clip.event.speed === undefined && (!Number.isInteger(step) || reel.codedFrames !== undefined);
    if (!this.trueMotion || step <= 0 || (step >= 1 && !changesRate)) {
      return this.take(clip, reel, step < 0, [displayAt(step < 0 ? Math.ceil(position) : Math.floor(position))]);
    }
    const { codedFrames } = reel;
    const between = codedFrames ? amongPictures(codedFrames, position, step) : { position, speed: step };
    const first = Math.floor(between.position) - INTERPOLATION_REACH;
    const periodOf = (picture: number): number =>
      codedFrames?.[Math.min(Math.max(picture, 0), codedFrames.length - 1)] ?? picture;
    const frames = Array.from({ length: 2 + 2 * INTERPOLATION_REACH }, (_, n) => displayAt(periodOf(first + n)));
    // Beyond this speed a frame's second field would fall outside the frames taken.
    return {
      ...this.take(clip, reel, false, frames),
      between: { first, position: between.position, speed: Math.min(between.speed, 2) },
    };
  }

  private take(owner: object, reel: Reel, reversed: boolean, frames: number[]): Layer {
    const pass = this.passes.get(owner) ?? { reel, reversed, frames: new Set<number>(), input: this.passes.size };
    this.passes.set(owner, pass);
    for (const frame of frames) pass.frames.add(frame);
    return { input: pass.input, frames };
  }
}

/** One for each recoded run, in order. */
export function segmentsOf({ slots, runs, placements, programme, trueMotion }: Edit): ConformSegment[] {
  const recoded = runs.filter((run) => run.action === 'recode');
  return recoded.map((run) => new SegmentBuilder(placements, programme, trueMotion).build(slots, run));
}
