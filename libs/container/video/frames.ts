// From the pictures that a scan found to the frames that can be decoded.
import type { DroppedRun, VideoFormat } from '../model/media.js';
import type { Picture } from './picture.js';
import { TOP_FIELD } from './syntax.js';

/** How many earlier frames show where an MPEG-1 stream's last slices start. */
const MPEG1_SAMPLE_FRAMES = 50;

function isSecondField(first: Picture, second: Picture): boolean {
  return (
    first.isLoneField &&
    second.isLoneField &&
    first.structure !== second.structure &&
    second.timeCode < 0 &&
    !second.hasSequenceHeader &&
    (first.type === 'B') === (second.type === 'B') &&
    first.temporalReference === second.temporalReference
  );
}

/** Makes each pair of field pictures one frame. */
export function pairFields(pictures: readonly Picture[]): Picture[] {
  const frames: Picture[] = [];
  for (const picture of pictures) {
    const previous = frames.at(-1);
    if (previous && isSecondField(previous, picture)) {
      previous.secondFieldOffset = picture.streamOffset - previous.streamOffset;
      previous.absorb(picture);
    } else {
      if (picture.isLoneField) picture.topFieldFirst = picture.structure === TOP_FIELD;
      frames.push(picture);
    }
  }
  return frames;
}

function lastRowExpected(frames: readonly Picture[], format: VideoFormat): number {
  const last = frames[frames.length - 1];
  // An MPEG-1 slice can span rows, so only the stream's habit tells where its last one starts.
  const earlierRows = frames.slice(-MPEG1_SAMPLE_FRAMES - 1, -1).map((frame) => frame.lastSliceRow);
  if (format.mpeg === 1) return earlierRows.length ? Math.min(...earlierRows) : 0;
  return Math.ceil(format.height / (last.secondFieldOffset ? 32 : 16));
}

function isCutShort(frames: readonly Picture[], format: VideoFormat): boolean {
  const last = frames[frames.length - 1];
  if (last.lastSliceRow === 0) return true;
  return !last.endsSequence && (last.isLoneField || last.lastSliceRow < lastRowExpected(frames, format));
}

function run(reason: DroppedRun['reason'], frames: readonly Picture[], extraBytes = 0): DroppedRun[] {
  const sizeBytes = frames.reduce((sum, frame) => sum + frame.sizeBytes, extraBytes);
  return sizeBytes > 0 ? [{ reason, pictures: frames.filter((frame) => frame.type).length, sizeBytes }] : [];
}

/** The first frame from which decoding can start; -1 if there is none. */
export function firstEntryPoint(frames: readonly Picture[]): number {
  const isEntry = (frame: Picture): boolean => frame.type === 'I' && frame.sequence >= 0;
  const withHeader = frames.findIndex((frame) => isEntry(frame) && frame.hasSequenceHeader);
  return withHeader >= 0 ? withHeader : frames.findIndex(isEntry);
}

export interface Trimmed {
  frames: Picture[];
  dropped: DroppedRun[];
  /** B frames dropped from the first GOP, which its timecode counts. */
  leadingFrames: Picture[];
}

/** Leaves out what a capture's ragged ends make undecodable. `entry` is the first frame to keep. */
export function trimRaggedEnds(
  all: readonly Picture[],
  entry: number,
  leadingBytes: number,
  format: VideoFormat,
): Trimmed {
  const firstWithSequence = all.findIndex((frame) => frame.sequence >= 0);
  let second = entry + 1;
  while (!all[entry].closedGop && all[second]?.type === 'B') second++;
  const leadingFrames = all.slice(entry + 1, second);
  const frames = [all[entry]].concat(all.slice(second));
  const cutShort: Picture[] = [];
  while (frames.length > 0 && !frames[frames.length - 1].type) cutShort.push(...frames.splice(-1));
  // Any header after a picture shows that it is whole.
  if (frames.at(-1) === all.at(-1) && isCutShort(frames, format)) cutShort.push(...frames.splice(-1));
  const dropped = [
    ...run('before the first sequence header', all.slice(0, firstWithSequence), leadingBytes),
    ...run('before the first I picture', all.slice(firstWithSequence, entry)),
    ...run('no earlier reference', leadingFrames),
    ...run('cut short', cutShort),
  ];
  return { frames, dropped, leadingFrames };
}

/** H.262 6.1.1.11: a B frame is shown at once, and an I or P frame when the next of those is decoded. */
export function displayOrder<Frame extends { type?: string }>(frames: readonly Frame[]): Frame[] {
  const displayed: Frame[] = [];
  let anchor: Frame | undefined;
  for (const frame of frames) {
    if (frame.type === 'B') {
      displayed.push(frame);
    } else {
      if (anchor) displayed.push(anchor);
      anchor = frame;
    }
  }
  if (anchor) displayed.push(anchor);
  return displayed;
}
