// Whether video keeps to H.262's syntax, to its rules of picture order, and to its level.
import { formatBitRate } from '#support';
import { readSequenceHeader, Status, VideoDecoder } from '#video';
import { rangeSequenceHeader, streamCodedFrames } from '../coded-frames.js';
import { type FaultLog, placeOf } from '../model/fault-log.js';
import type { FrameEntry, VideoTrack } from '../model/media.js';
import { levelLimits, statesRate } from '../video/levels.js';
import { counted } from '../video/track.js';

const TEMPORAL_REFERENCE_PERIOD = 1024;

/** Parses every macroblock, and reconstructs none. */
function checkPictures(video: VideoTrack, log: FaultLog): void {
  const range = video.range(0, video.frames.length);
  const decoder = new VideoDecoder(readSequenceHeader(rangeSequenceHeader(range)));
  let coded = 0;
  for (const input of streamCodedFrames(range)) {
    const entry = video.frames[coded++];
    const frame = decoder.open(input);
    if (entry.losses) log.add('syntax', 'a frame has lost bytes', placeOf(entry));
    for (const fault of frame.faults) log.add('syntax', 'a header is damaged', placeOf(entry), fault);
    for (const picture of frame.pictures) {
      const faultySlices = picture.parse();
      const statuses = picture.statuses();
      if (faultySlices) {
        log.add('syntax', 'a picture has damaged slices', placeOf(entry), counted(faultySlices, 'slice'));
      } else if (statuses.includes(Status.missing)) {
        const missing = statuses.filter((status) => status === Status.missing).length;
        log.add(
          'syntax',
          "a picture's slices do not cover it",
          placeOf(entry),
          `${counted(missing, 'macroblock')} missing`,
        );
      }
    }
    frame.release();
  }
  decoder.close();
}

/** 6.3.9: temporal_reference counts frames in display order, from 0 after each GOP header. */
function checkTemporalReferences({ frames, format }: VideoTrack, log: FaultLog): void {
  // A capture may lack B frames at both ends; with low_delay, big pictures skip counts.
  const lastAnchor = frames.findLast((frame) => frame.type !== 'B');
  let zeroDisplay = frames[0].display - frames[0].temporalReference;
  for (const frame of format.lowDelay ? [] : frames.slice(1)) {
    if (frame.hasGopHeader) {
      zeroDisplay = frames[frame.coded + 1]?.type === 'B' ? frames[frame.coded + 1].display : frame.display;
    }
    const expected = (frame.display - zeroDisplay) % TEMPORAL_REFERENCE_PERIOD;
    if (frame.temporalReference === expected || frame === lastAnchor) continue;
    log.add(
      'syntax',
      'temporal_reference is out of order',
      placeOf(frame),
      `${frame.temporalReference} in place of ${expected}`,
    );
  }
}

function checkJoints(video: VideoTrack, log: FaultLog): void {
  const { displayed, frames } = video;
  const isWhole = (frame: FrameEntry): boolean => !frame.standInHeader && !video.formatOf(frame).progressiveSequence;
  const endsAfter = new Set(frames.filter((frame) => frame.endsSequence).map((frame) => frame.coded));
  // The last frame shown may follow B frames that a capture lacks.
  for (let n = 1; n < displayed.length - 1; n++) {
    const before = displayed[n - 1];
    const frame = displayed[n];
    // 6.3.10: fields of the two parities are shown by turns.
    const isTopDue = before.topFieldFirst !== before.repeatFirstField;
    if (isWhole(before) && isWhole(frame) && !endsAfter.has(n - 1) && frame.topFieldFirst !== isTopDue) {
      log.add('syntax', 'two fields of one parity are shown in a row', placeOf(frame));
    }
  }
  for (const frame of frames.slice(1)) {
    if (frame.type !== 'I' && frame.hasGopHeader) {
      log.add('syntax', 'a GOP does not start with an I picture', placeOf(frame));
    }
    const opensGop = frame.hasGopHeader && !frame.closedGop && frames[frame.coded + 1]?.type === 'B';
    if (opensGop && (frame.brokenLink || endsAfter.has(frame.coded - 1))) {
      log.add('syntax', "an open GOP's first B pictures have lost their reference", placeOf(frames[frame.coded + 1]));
    }
  }
}

function checkLevel({ sequences }: VideoTrack, log: FaultLog): void {
  for (const { format } of sequences.filter((sequence) => sequence.format.mpeg === 2)) {
    const { bitRate, vbvBufferBits, width, height } = levelLimits(format);
    const exceeds = (what: string, detail: string): void =>
      log.add('syntax', `the ${what} is more than the level allows`, {}, detail);
    if (format.width > width || format.height > height) {
      exceeds('picture size', `${format.width}x${format.height} against ${width}x${height}`);
    }
    if (!statesRate(format)) continue;
    if (format.bitRate > bitRate) exceeds('rate', `${formatBitRate(format.bitRate)} against ${formatBitRate(bitRate)}`);
    if (format.vbvBufferBits > vbvBufferBits) {
      exceeds('buffer size', `${format.vbvBufferBits} bits against ${vbvBufferBits}`);
    }
  }
}

export function checkSyntax(video: VideoTrack, log: FaultLog): void {
  for (const check of [checkLevel, checkPictures, checkTemporalReferences, checkJoints]) check(video, log);
}
