import type { BasebandSource, VideoMedia } from '#container';
import { frameIterator, type GappedSource } from '#support';
import type { FrameDamage } from './frame-damage.js';

export interface PictureOptions {
  /** Leaves 10-bit samples as they are. Otherwise all frames have 8 bits. */
  keepDepth?: boolean;
  /** Smooths the block edges of MPEG pictures. */
  deblock?: boolean;
  /** Gives each frame of MPEG video once, where pulldown would show it in more than one frame period. */
  withoutRepeats?: boolean;
  /** The caller reports `damage` itself, so no warning sums up what was concealed in MPEG video. */
  listsDamage?: boolean;
  /** Where to start, in a wrapper with an index that is known to hold no MPEG video. */
  fromSeconds?: number;
}

/** Any input's frames, at a steady rate. Read them once, through either `frames` or `readInto`. */
export interface Pictures extends BasebandSource, GappedSource {
  codec: 'mpeg1' | 'mpeg2' | 'h261' | 'h264' | 'baseband' | 'other';
  /** For MPEG video: the file that it is in, with its sound. */
  media?: VideoMedia;
  /** What was odd about the input. Reading the frames may add more. */
  warnings: string[];
  /** For MPEG video and H.264: what was wrong with the frame that was given last, unless that was a repeat. */
  damage?(): FrameDamage | undefined;
}

/** Makes frames that are decoded elsewhere readable into a caller's memory. */
export function readable<Frames extends GappedSource>(source: Frames): Frames & BasebandSource {
  let iterator: ReturnType<typeof frameIterator> | undefined;
  async function readInto(target: Uint8Array): Promise<boolean> {
    iterator ??= frameIterator(source);
    const next = await iterator.next();
    if (!next.done) target.set(next.value);
    return !next.done;
  }
  return { ...source, readInto, close: () => undefined };
}
