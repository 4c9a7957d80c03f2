// Reels that are not MPEG. Each is measured as it is opened, so that a range outside it is found before any work.
import { describeForeign, type FileKind, openWav, Y4mReader } from '#container';
import { type FrameFormat, frameIterator } from '#support';
import { type OpenedFrames, openFrames } from '#pipeline/source';
import type { Reel } from '../plan/model.js';
import { stillFormat } from '#pipeline/source';

type Identity = Pick<Reel, 'path' | 'name' | 'start'>;

async function countFrames(source: OpenedFrames): Promise<number> {
  const iterator = frameIterator(source);
  let count = 0;
  while (!(await iterator.next()).done) count++;
  return count;
}

const framesIn = (seconds: number, { frameRate }: FrameFormat): number =>
  Math.round((seconds * frameRate.numerator) / frameRate.denominator);

/** A file that does not say how long it is must be decoded to find out. */
async function openDecoded(
  identity: Identity,
  seconds: number | undefined,
  program: number | undefined,
): Promise<Reel> {
  const source = await openFrames(identity.path, { name: identity.name, program });
  try {
    const length = source.frameCount ?? (seconds ? framesIn(seconds, source.format) : await countFrames(source));
    return { ...identity, kind: 'baseband', format: source.format, length, codedFrames: source.codedFrames };
  } finally {
    source.close();
  }
}

async function openForeign(identity: Identity, program: number | undefined): Promise<Reel> {
  const { hasPictures, seconds, timecode } = await describeForeign(identity.path, identity.name);
  const labelled = { ...identity, start: identity.start ?? timecode };
  return hasPictures
    ? openDecoded(labelled, seconds, program)
    : { ...labelled, kind: 'sound', length: Infinity, seconds };
}

export async function openOtherReel(identity: Identity, kind: FileKind, program: number | undefined): Promise<Reel> {
  const { path, name } = identity;
  switch (kind) {
    case 'still':
      return { ...identity, kind: 'still', format: await stillFormat(path, name), length: Infinity };
    case 'wav': {
      const { sampleCount, sampleRate } = openWav(path, name);
      return {
        ...identity,
        kind: 'sound',
        length: Infinity,
        seconds: sampleCount === undefined ? undefined : sampleCount / sampleRate,
      };
    }
    case 'y4m': {
      const reader = new Y4mReader(path, name);
      reader.close();
      return { ...identity, kind: 'baseband', format: reader.format, length: reader.frameCount ?? 0 };
    }
    case 'h261':
    case 'h264':
      return openDecoded(identity, undefined, program);
    default:
      return openForeign(identity, program);
  }
}
