import { openSource, readBytes } from '#container';
import { openH264, type StreamChunk } from '#h264';
import { h264Damage } from './frame-damage.js';
import { type Pictures, readable } from './pictures.js';
import type { SoftFile } from './soft-file.js';

export { UnsupportedH264 } from '#h264';

const CHUNK_BYTES = 1 << 18;

function* fileChunks(path: string): Generator<StreamChunk> {
  const source = openSource(path);
  for (let offset = 0; offset < source.sizeBytes; offset += CHUNK_BYTES) {
    yield { bytes: readBytes(source, offset, CHUNK_BYTES) };
  }
}

/** Throws an UnsupportedH264, which names the profile or the tool, for more than Constrained Baseline. */
export function baselinePictures(path: string, name: string, soft?: SoftFile): Pictures {
  const stream = openH264(name, () => (soft ? soft.chunks() : fileChunks(path)));
  const warnings: string[] = [];

  function* frames(): Generator<Uint8Array> {
    yield* stream.frames;
    warnings.push(...stream.warnings());
  }

  return readable({
    codec: 'h264',
    name,
    format: stream.format,
    frames: frames(),
    warnings,
    damage: () => stream.latest && h264Damage(stream.latest),
  });
}
