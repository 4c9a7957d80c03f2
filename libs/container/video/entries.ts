// The index entries of frames: their order, times, buffer fullness and entry points.
import { TICKS_PER_SECOND } from '#support';
import { BufferModel, type Channel, fieldsShown, fullnessOfDelay, RemovalClock, VARIABLE_RATE_DELAY } from '#video';
import type { FrameEntry, Sequence } from '../model/media.js';
import type { Picture } from './picture.js';

/** A stream is taken to be of constant rate if this share of its vbv_delays follow from the one before. */
const CONSTANT_RATE_SHARE = 0.9;
const DELAY_TOLERANCE_TICKS = 90;

/** An entry with what the frame's own headers say. The functions below fill in the rest. */
export function entryOf(frame: Picture, coded: number, progressiveSequence: boolean): FrameEntry {
  const entry: FrameEntry = {
    coded,
    display: 0,
    type: frame.type ?? 'P',
    temporalReference: frame.temporalReference,
    sizeBytes: frame.sizeBytes,
    stuffingBytes: frame.stuffingBytes,
    headerBytes: frame.headerBytes,
    secondFieldOffset: frame.secondFieldOffset,
    offset: frame.offset,
    packetOffset: frame.packetOffset,
    streamOffset: frame.streamOffset,
    // Not 0: stamps can outgrow small integers, and V8 would then lay every entry out again.
    pts: NaN,
    dts: NaN,
    vbvDelay: frame.vbvDelay,
    bufferBits: 0,
    topFieldFirst: frame.topFieldFirst,
    repeatFirstField: frame.repeatFirstField,
    progressiveFrame: frame.progressiveFrame,
    fields: fieldsShown(frame, progressiveSequence),
    startField: 0,
    hasSequenceHeader: frame.hasSequenceHeader,
    hasGopHeader: frame.timeCode >= 0,
    closedGop: frame.closedGop,
    brokenLink: frame.brokenLink,
    endsSequence: frame.endsSequence,
    decodeFrom: 0,
    sequence: frame.sequence,
  };
  const added = frame.standInHeader?.length ?? 0;
  if (frame.losses) entry.losses = frame.losses.map((mark) => ({ ...mark, offsetBytes: mark.offsetBytes + added }));
  if (frame.standInHeader) {
    entry.standInHeader = Buffer.from(frame.standInHeader).toString('base64');
    entry.sizeBytes += added;
  }
  return entry;
}

/**
 * Sets `pts` and `dts`, given `startField`. H.262 C.9 to C.12: an I or P frame is decoded as the one before it is
 * shown.
 */
export function setTimes(
  frames: readonly FrameEntry[],
  firstPts: number,
  ticksPerField: number,
  lowDelay: boolean,
): void {
  let anchorPts = firstPts - Math.round(2 * ticksPerField);
  for (const frame of frames) {
    frame.pts = firstPts + Math.round(frame.startField * ticksPerField);
    frame.dts = frame.type === 'B' || lowDelay ? frame.pts : anchorPts;
    if (frame.type !== 'B') anchorPts = frame.pts;
  }
}

/**
 * Sets `decodeFrom`. An I frame that relies on matrices which an earlier picture loaded is no place to start. One that
 * is damaged is concealed from the frames before it, so decoding starts at the I frame before that.
 */
export function setEntryPoints(entries: readonly FrameEntry[], frames: readonly Picture[]): void {
  let forBackward = 0;
  let forForward = 0;
  let lastEntry = 0;
  let loaded = 0;
  for (const entry of entries) {
    const { matricesLoaded } = frames[entry.coded];
    if (entry.hasSequenceHeader) loaded = 0;
    if (entry.type !== 'B') {
      forForward = forBackward;
      if (entry.type === 'I' && !entry.standInHeader && (loaded & ~matricesLoaded) === 0) {
        forBackward = entry.losses ? lastEntry : entry.coded;
        lastEntry = entry.coded;
      }
      if (entry.closedGop) forForward = forBackward;
    }
    entry.decodeFrom = entry.type === 'B' ? forForward : forBackward;
    loaded |= matricesLoaded;
  }
}

/** Whether no bytes were dropped between two frames. */
export const adjoins = (before: FrameEntry, frame: FrameEntry): boolean =>
  before.streamOffset + before.sizeBytes === frame.streamOffset;

/** Whether the frames arrive at the header's rate, as their vbv_delays tell. */
export function isConstantRate(frames: readonly FrameEntry[], sequences: readonly Sequence[]): boolean {
  let pairs = 0;
  let agreeing = 0;
  for (let n = 1; n < frames.length; n++) {
    const before = frames[n - 1];
    const frame = frames[n];
    if (before.losses || frame.standInHeader || !adjoins(before, frame)) continue;
    pairs++;
    const betweenBits = 8 * (before.sizeBytes - before.headerBytes + frame.headerBytes);
    const arrivalTicks = frame.dts - frame.vbvDelay - (before.dts - before.vbvDelay);
    const errorTicks = arrivalTicks - (betweenBits * TICKS_PER_SECOND) / sequences[frame.sequence].format.bitRate;
    if (frame.vbvDelay !== VARIABLE_RATE_DELAY && Math.abs(errorTicks) <= DELAY_TOLERANCE_TICKS) agreeing++;
  }
  return frames[0].vbvDelay !== VARIABLE_RATE_DELAY && agreeing >= CONSTANT_RATE_SHARE * pairs;
}

/**
 * Sets `bufferBits`: from vbv_delay at a constant rate; otherwise as H.262 C.3.2 has it, filling at the header's rate
 * until full.
 */
export function setBufferFullness(
  frames: readonly FrameEntry[],
  sequences: readonly Sequence[],
  constantRate: boolean,
): void {
  const channels: Channel[] = sequences.map(({ format }) => ({ ...format, constantRate }));
  const clock = new RemovalClock(sequences[0].format.lowDelay);
  let fullnessBits = channels[0].vbvBufferBits;
  for (const frame of frames) {
    const channel = channels[frame.sequence];
    if (constantRate && frame.vbvDelay !== VARIABLE_RATE_DELAY) {
      fullnessBits = fullnessOfDelay(channel, frame.vbvDelay, frame.headerBytes);
    }
    frame.bufferBits = Math.round(fullnessBits);
    const buffer = new BufferModel(channel, fullnessBits);
    buffer.remove(Math.min(fullnessBits, 8 * frame.sizeBytes), clock.fieldsAfter(frame.type, frame.fields));
    fullnessBits = buffer.fullnessBits;
  }
}
