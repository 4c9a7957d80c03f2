// A Layer II stream has no field for the timing offset, so a frame coded at a joint ends with it, as ancillary data.
// It holds from that frame until the next tag. Cloned frames stay as they were.
import { crc32 } from 'node:zlib';
import { FRAME_SAMPLES } from '#audio';

const TAG_BYTES = 8;
/** "MOL" and the version. */
const MARK = [0x4d, 0x4f, 0x4c, 0x01];

/** The most that sound is ever moved: half a frame. */
export const MAX_OFFSET_SAMPLES = FRAME_SAMPLES / 2;

/**
 * By how many samples to delay sound so that its frame boundaries meet the output's, given where an output boundary
 * falls in it (`phaseSamples` after one of its own) and how late it already is. Of the delays a frame apart that would
 * do, this is the one that leaves it nearest its true time, so offsets never add up.
 */
export function slipOnto(phaseSamples: number, offsetSamples: number, frameSamples = FRAME_SAMPLES): number {
  if (phaseSamples % frameSamples === 0 && Math.abs(offsetSamples) <= frameSamples / 2) return 0;
  return phaseSamples - Math.round((phaseSamples + offsetSamples) / frameSamples) * frameSamples;
}

/** Says that the sound is `offsetSamples` later than it should be. */
function offsetTag(offsetSamples: number): Uint8Array {
  const value = Uint8Array.of(offsetSamples >> 8, offsetSamples);
  const check = crc32(value);
  return Uint8Array.of(...value, check >> 8, check, ...MARK);
}

export function readOffsetTag(frame: Uint8Array): number | undefined {
  const at = frame.length - TAG_BYTES;
  if (frame[at + 4] !== MARK[0] || frame[at + 5] !== MARK[1]) return undefined;
  const offsetSamples = ((frame[at] << 24) | (frame[at + 1] << 16)) >> 16;
  return offsetTag(offsetSamples).every((byte, n) => byte === frame[at + n]) ? offsetSamples : undefined;
}

/** Keeps a stream's tags true as its frames are written. */
export class OffsetTagger {
  /**
   * `told` is what a reader takes the offset to be so far. With `null`, the first frame gets a tag whatever its offset.
   */
  constructor(private told: number | null = 0) {}

  /** The bytes to write for a clone, or nothing if a new offset must be told and the frame has no tag to hold it. */
  clone(frame: Uint8Array, offsetSamples: number): Uint8Array | undefined {
    const tag = readOffsetTag(frame);
    if (tag === undefined) return offsetSamples === this.told ? frame : undefined;
    this.told = offsetSamples;
    if (tag === offsetSamples) return frame;
    const copy = Uint8Array.from(frame);
    copy.set(offsetTag(offsetSamples), copy.length - TAG_BYTES);
    return copy;
  }

  /** The ancillary data for a frame that is being coded. */
  ancillary(offsetSamples: number): Uint8Array | undefined {
    if (offsetSamples === this.told) return undefined;
    this.told = offsetSamples;
    return offsetTag(offsetSamples);
  }
}
