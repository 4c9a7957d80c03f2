// Whether video conforms to the video buffering verifier: H.262 Annex C.
import { formatBitRate, TICKS_PER_SECOND } from '#support';
import { BufferModel, channelOf, fullnessOfDelay, VARIABLE_RATE_DELAY } from '#video';
import { type FaultLog, milliseconds, placeOf } from '../model/fault-log.js';
import type { FrameEntry, VideoFormat, VideoTrack } from '../model/media.js';
import { adjoins } from '../video/entries.js';
import { statesRate } from '../video/levels.js';
import { fieldTicks } from '../video/syntax.js';

/** Encoders round vbv_delay, and the header rounds the rate: this much of the stream's time is allowed for that. */
const DELAY_TOLERANCE_TICKS = 90;
const FULLNESS_TOLERANCE_TICKS = 45;

export interface BufferSummary {
  /** `delays`: a variable rate with vbv_delay given (C.3.1); `variable`: one without (C.3.2). */
  mode: 'constant' | 'delays' | 'variable';
  bitRate: number;
  vbvBufferBits: number;
  /** Just after a picture leaves, and just before. */
  lowestBits: number;
  highestBits: number;
}

/** A frame picture or a field, as it leaves the buffer. */
interface Removal {
  frame: FrameEntry;
  isFirst: boolean;
  bits: number;
  ticks: number;
}

function removalsOf(frames: readonly FrameEntry[], format: VideoFormat): Removal[] {
  return frames.flatMap((frame) => {
    const { sizeBytes, secondFieldOffset, dts } = frame;
    const first = { frame, isFirst: true, bits: 8 * (secondFieldOffset || sizeBytes), ticks: dts };
    return secondFieldOffset
      ? [first, { frame, isFirst: false, bits: 8 * sizeBytes - first.bits, ticks: dts + fieldTicks(format) }]
      : first;
  });
}

/**
 * The buffer's fullness before each removal, filled at the header's rate. At a constant rate each vbv_delay must agree
 * with it.
 */
function modelledFullness(
  removals: readonly Removal[],
  format: VideoFormat,
  constantRate: boolean,
  log: FaultLog,
): number[] {
  const channel = channelOf(format, constantRate);
  const buffer = new BufferModel(channel, channel.vbvBufferBits);
  return removals.map(({ frame, isFirst, bits, ticks }, n) => {
    if (constantRate && isFirst) {
      const statedBits = fullnessOfDelay(channel, frame.vbvDelay, frame.headerBytes);
      const errorTicks = ((statedBits - buffer.fullnessBits) * TICKS_PER_SECOND) / channel.bitRate;
      const isWrong = Math.abs(errorTicks) > DELAY_TOLERANCE_TICKS;
      if (isWrong && n > 0) {
        log.add('vbv', "vbv_delay is not the buffer's true level", placeOf(frame), `by ${milliseconds(errorTicks)}`);
      }
      if (isWrong || n === 0) buffer.fullnessBits = statedBits;
    }
    const { fullnessBits } = buffer;
    // One late picture is one fault: a decoder waits for it, and goes on from empty.
    const removedBits = constantRate ? bits : Math.min(bits, fullnessBits);
    const nextTicks = removals[n + 1]?.ticks ?? ticks;
    buffer.remove(removedBits, (nextTicks - ticks) / fieldTicks(format));
    return fullnessBits;
  });
}

/** C.3.1: the vbv_delays say when each picture start code arrives, and between two of them the rate is steady. */
function delayedFullness(removals: readonly Removal[], format: VideoFormat, log: FaultLog): number[] {
  const arrivals: { bits: number; ticks: number }[] = [];
  let totalBits = 0;
  for (const { frame, isFirst, bits } of removals) {
    const arrival = { bits: totalBits + 8 * frame.headerBytes, ticks: frame.dts - frame.vbvDelay };
    const last = arrivals.at(-1);
    totalBits += bits;
    if (!isFirst) continue;
    const neededTicks = last ? ((arrival.bits - last.bits) * TICKS_PER_SECOND) / format.bitRate : 0;
    if (last && arrival.ticks - last.ticks + DELAY_TOLERANCE_TICKS < neededTicks) {
      log.add(
        'vbv',
        'vbv_delay needs a higher rate than the header states',
        placeOf(frame),
        `over ${formatBitRate(format.bitRate)}`,
      );
    }
    arrivals.push(arrival);
  }
  let at = 0;
  let removedBits = 0;
  return removals.map(({ bits, ticks }) => {
    while (arrivals[at + 1]?.ticks <= ticks) at++;
    const from = arrivals[at];
    const to = arrivals[at + 1];
    const arrivedBits = to
      ? from.bits + ((to.bits - from.bits) * (ticks - from.ticks)) / (to.ticks - from.ticks)
      : totalBits;
    const fullnessBits = arrivedBits - removedBits;
    removedBits += bits;
    return to ? fullnessBits : Math.min(fullnessBits, format.vbvBufferBits);
  });
}

const hasDelay = (frame: FrameEntry): boolean => frame.vbvDelay !== VARIABLE_RATE_DELAY;

/**
 * Runs of frames over which the buffer can be followed: a new sequence starts afresh, and so must what follows missing
 * bytes.
 */
function unbrokenRuns(video: VideoTrack, log: FaultLog): FrameEntry[][] {
  const { frames } = video;
  const runs: FrameEntry[][] = [];
  for (const frame of frames.filter(({ standInHeader }) => !standInHeader)) {
    const before = frames[frame.coded - 1];
    if (!before || before.endsSequence || before.losses || !adjoins(before, frame)) {
      runs.push([frame]);
      continue;
    }
    const old = video.formatOf(before);
    const now = video.formatOf(frame);
    const changesMode = hasDelay(before) !== hasDelay(frame);
    const changesChannel = old.bitRate !== now.bitRate || old.vbvBufferBits !== now.vbvBufferBits;
    if (changesMode) log.add('vbv', 'vbv_delay is given for only some pictures of a sequence', placeOf(frame));
    if (changesChannel) log.add('vbv', 'the stated rate or buffer size changes within a sequence', placeOf(frame));
    if (changesMode || changesChannel) runs.push([]);
    runs[runs.length - 1].push(frame);
  }
  return runs;
}

/** Undefined if the stream states no rate or buffer size to be judged by. */
export function checkVbv(video: VideoTrack, log: FaultLog): BufferSummary | undefined {
  let summary: BufferSummary | undefined;
  for (const frames of unbrokenRuns(video, log)) {
    const format = video.formatOf(frames[0]);
    if (!statesRate(format)) continue;
    const { bitRate, vbvBufferBits } = format;
    const statedMode = video.constantRate ? 'constant' : 'delays';
    const mode = hasDelay(frames[0]) ? statedMode : 'variable';
    const removals = removalsOf(frames, format);
    const fullnessBits =
      mode === 'delays'
        ? delayedFullness(removals, format, log)
        : modelledFullness(removals, format, mode === 'constant', log);
    const slackBits = (bitRate * FULLNESS_TOLERANCE_TICKS) / TICKS_PER_SECOND;
    let leftBits = removals.reduce((sum, { bits }) => sum + bits, 0);
    summary ??= { mode, bitRate, vbvBufferBits, lowestBits: Infinity, highestBits: 0 };
    for (const [n, { frame, bits }] of removals.entries()) {
      // Nothing arrives after the last bit.
      const beforeBits = Math.round(Math.min(fullnessBits[n], leftBits));
      const afterBits = Math.round(fullnessBits[n] - bits);
      leftBits -= bits;
      summary.lowestBits = Math.min(summary.lowestBits, afterBits);
      summary.highestBits = Math.max(summary.highestBits, n === 0 ? Math.round(fullnessBits[0]) : beforeBits);
      // C.7: with low_delay, a big picture may be late.
      if (afterBits < -slackBits && !format.lowDelay) {
        log.add('vbv', 'the buffer underflows', placeOf(frame), `by ${-afterBits} bits`);
      }
      if (beforeBits > vbvBufferBits + slackBits) {
        log.add('vbv', 'the buffer overflows', placeOf(frame), `by ${beforeBits - vbvBufferBits} bits`);
      }
    }
  }
  return summary;
}
