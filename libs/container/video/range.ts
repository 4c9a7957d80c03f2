// Locates runs of coded frames.
import type { ByteSource } from '../io/source.js';
import type { Carriage, CodedRange, FrameEntry, Sequence } from '../model/media.js';

/** What it takes to locate any run of a file's frames. */
export interface FrameLayout {
  source: ByteSource;
  carriage: Carriage;
  frames: readonly FrameEntry[];
  sequences: readonly Sequence[];
}

const base64Bytes = (text: string | undefined): number => (text ? Buffer.byteLength(text, 'base64') : 0);
const storedBytes = (frame: FrameEntry): number => frame.sizeBytes - base64Bytes(frame.standInHeader);

/** Only the part of a carriage that bears on a span of the file. */
function narrowed(carriage: Carriage, from: number, to: number): Carriage {
  if (carriage.kind === 'ts') {
    const { pids } = carriage;
    return {
      ...carriage,
      pids: pids.filter(({ fromOffset }, n) => fromOffset <= to && !(pids[n + 1]?.fromOffset <= from)),
    };
  }
  if (carriage.kind !== 'extents') return carriage;
  const extents: number[] = [];
  for (let n = 0; n < carriage.extents.length; n += 2) {
    const offset = carriage.extents[n];
    const size = carriage.extents[n + 1];
    if (offset + size > from && offset < to) extents.push(offset, size);
  }
  return { kind: 'extents', extents };
}

export function locateFrames(
  { source, carriage, frames, sequences }: FrameLayout,
  first: number,
  end: number,
): CodedRange {
  if (!(first >= 0 && first < end && end <= frames.length)) {
    throw new RangeError(`frames ${first} to ${end} of ${frames.length}`);
  }
  const { offset, packetOffset, sequence } = frames[first];
  const endOffset = frames[end]?.offset ?? source.sizeBytes;
  const sizes: number[] = [];
  const exceptions: CodedRange['exceptions'] = {};
  for (let n = first, streamOffset = frames[first].streamOffset; n < end; n++) {
    const { losses, standInHeader } = frames[n];
    const skipBytes = frames[n].streamOffset - streamOffset;
    if (skipBytes || losses) exceptions[sizes.length] = { skipBytes, losses, standInHeader };
    sizes.push(storedBytes(frames[n]));
    streamOffset += skipBytes + sizes[sizes.length - 1];
  }
  const sequenceHeader = Buffer.from(sequences[sequence].header).toString('base64');
  const narrow = narrowed(carriage, packetOffset, endOffset);
  const path = source.locator;
  return { path, carriage: narrow, first, packetOffset, offset, endOffset, sizes, exceptions, sequenceHeader };
}
