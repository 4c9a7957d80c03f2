import { bytesAt, ForeignMediaError, inputSize, openBaseband } from '#container';
import { openH264, type StreamChunk, UnsupportedH264 } from '#h264';
import { InputError } from '#support';
import { h264Damage } from './frame-damage.js';
import type { OpenedFrames } from './open-frames.js';
import type { SoftFile } from './soft-file.js';

const CHUNK_BYTES = 1 << 18;

function* fileChunks(path: string): Generator<StreamChunk> {
  for (let offset = 0, size = inputSize(path); offset < size; offset += CHUNK_BYTES)
    yield { bytes: bytesAt(path, offset, CHUNK_BYTES) };
}

/** Throws a ForeignMediaError, which names the profile or the tool, for more than Constrained Baseline. */
export function openBaseline(path: string, name: string, soft?: SoftFile): OpenedFrames {
  try {
    const source = openH264(name, () => (soft ? soft.chunks() : fileChunks(path)));
    const warnings: string[] = [];
    const frames = function* (): Generator<Uint8Array> {
      yield* source.frames;
      warnings.push(...source.warnings());
    };
    const damage: OpenedFrames['damage'] = () => source.latest && h264Damage(source.latest);
    return { name, format: source.format, frames: frames(), warnings, damage, close: () => undefined };
  } catch (error) {
    if (!(error instanceof UnsupportedH264)) throw error;
    throw new ForeignMediaError(
      `${name}: is H.264 with ${error.message}, and Molecast itself decodes only Constrained Baseline`,
    );
  }
}

/** Opens an H.264 byte stream. Other profiles than Constrained Baseline go through ffmpeg. */
export async function openH264Frames(path: string, name = path): Promise<OpenedFrames> {
  try {
    return openBaseline(path, name);
  } catch (error) {
    if (!(error instanceof ForeignMediaError)) throw error;
    const source = await openBaseband(path, { name, convert: { bitDepth: 8 } }).catch((cause: unknown) => {
      throw cause instanceof InputError
        ? new InputError(`${error.message}; ${cause.message.replace(`${name}: `, '')}`)
        : cause;
    });
    return { name, format: source.format, frames: source.frames, warnings: [], close: () => source.close() };
  }
}
