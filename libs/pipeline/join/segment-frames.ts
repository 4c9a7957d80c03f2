// Coded frames between a segment and the join: their bytes end to end, and a record of each.
import type { SegmentOutput } from '#pipeline/job';
import { type FrameLayout, joinBytes, type RecodedFrame } from '#video';
import type { FrameToJoin } from './frame.js';

/** `display` counts from the segment's first frame. Plain JSON. */
export interface FrameRecord extends Pick<FrameToJoin, keyof FrameLayout | 'display' | 'counts' | 'settled'> {
  sizeBytes: number;
}

export interface CodedSummary {
  /** In coded order. */
  frames: FrameRecord[];
}

/** Unless the frames are `settled`, they lose their stuffing: the joiner adds what the real buffer needs. */
export function packFrames(frames: readonly RecodedFrame[], settled = false): SegmentOutput<CodedSummary> {
  const records = frames.map(
    ({ type, fields, secondFieldOffset, display, counts, data, stuffingBytes, bufferBits }) => ({
      type,
      fields,
      secondFieldOffset,
      display,
      counts,
      sizeBytes: data.length - (settled ? 0 : stuffingBytes),
      settled: settled ? { fullnessBits: bufferBits } : undefined,
    }),
  );
  const data = joinBytes(frames.map((frame, n) => frame.data.subarray(0, records[n].sizeBytes)));
  return { data, summary: { frames: records } };
}

/** `firstDisplay` is the segment's place in the output. */
export function* unpackFrames(
  { data, summary }: SegmentOutput<CodedSummary>,
  firstDisplay: number,
): Generator<FrameToJoin> {
  let offset = 0;
  for (const record of summary.frames) {
    const end = offset + record.sizeBytes;
    yield { ...record, data: data.subarray(offset, end), display: firstDisplay + record.display };
    offset = end;
  }
}
