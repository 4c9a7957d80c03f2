// Decoding MPEG-1 and MPEG-2 video: any coded range, or all of a track.
import { type CodedRange, rangeSequenceHeader, streamCodedFrames, type VideoMedia, type VideoTrack } from '#container';
import {
  type CodedInput,
  deblockFrame,
  decodeInDisplayOrder,
  frameFormatOf,
  readSequenceHeader,
  type SequenceHeader,
  VideoDecoder,
  type VideoFrame,
  type Workspace,
} from '#video';
import { codedInputs } from './coded-input.js';
import { type FrameDamage, mpegDamage } from './frame-damage.js';
import { type PictureOptions, type Pictures, readable } from './pictures.js';
import type { SoftFile } from './soft-file.js';

/** The sequence header in force at a range's first frame. */
export function rangeSequence(range: CodedRange): SequenceHeader {
  return readSequenceHeader(rangeSequenceHeader(range));
}

export function firstSequence(video: VideoTrack): SequenceHeader {
  return rangeSequence(video.range(0, 1));
}

/** A range's frames in display order. Each is released when the next is asked for: retain it to keep it. */
export function decodeRange(
  range: CodedRange,
  workspace?: Workspace,
  coded: Iterable<CodedInput> = streamCodedFrames(range),
): Generator<VideoFrame> {
  return decodeInDisplayOrder(new VideoDecoder(rangeSequence(range), workspace), coded);
}

export function mpegPictures(media: VideoMedia, options: PictureOptions, soft?: SoftFile): Pictures {
  const { video, name } = media;
  const warnings = [...media.warnings];
  // With pulldown, a frame can be on show at the start of more than one frame period.
  const starts = video.displayed.map(({ startField }, n) => (options.withoutRepeats ? n : Math.ceil(startField / 2)));
  const frameCount = options.withoutRepeats ? starts.length : video.length;
  let damage: FrameDamage | undefined;

  function* frames(): Generator<Uint8Array> {
    let display = 0;
    let concealed = 0;
    for (const frame of decodeRange(video.range(0, 1), undefined, codedInputs(video, soft))) {
      const shown = options.deblock ? deblockFrame(frame) : frame.retain();
      concealed += frame.concealed;
      damage = mpegDamage(frame, video.displayed[display]);
      for (let period = starts[display]; period < (starts[display + 1] ?? frameCount); period++) {
        yield shown.samples();
        damage = undefined;
      }
      shown.release();
      display++;
    }
    if (concealed && !options.listsDamage) warnings.push(`${name}: ${concealed} damaged macroblocks were concealed`);
  }

  return readable({
    codec: `mpeg${video.format.mpeg}`,
    name,
    format: frameFormatOf(firstSequence(video), video.fieldOrder),
    frameCount,
    codedFrames: frameCount > starts.length ? starts : undefined,
    frames: frames(),
    media,
    warnings,
    damage: () => damage,
  });
}
