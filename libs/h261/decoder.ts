import type { GappedSource } from '#support';
import { h261Format } from './format.js';
import { PictureReader } from './picture-reader.js';
import { H261Stream } from './stream.js';
import { timingOf } from './timing.js';

export interface H261Source extends GappedSource {
  frameCount: number;
  /** Can be read more than once. A fault in the stream throws an InputError when its picture is reached. */
  frames: Iterable<Uint8Array>;
}

/** An H.261 file as frames at a steady rate: one for each picture, and repeats where pictures were skipped unevenly. */
export function openH261(path: string, name = path): H261Source {
  const stream = new H261Stream(path, name);
  const { frameRate, codedFrames } = timingOf(stream.ticks);

  function* frames(): Generator<Uint8Array> {
    const reader = new PictureReader(stream);
    for (let index = 0; index < stream.ticks.length; index++) {
      const frame = reader.decode(index);
      const shownFor = codedFrames && index + 1 < codedFrames.length ? codedFrames[index + 1] - codedFrames[index] : 1;
      for (let n = 0; n < shownFor; n++) yield frame;
    }
  }

  const frameCount = codedFrames ? codedFrames[codedFrames.length - 1] + 1 : stream.ticks.length;
  return {
    name,
    format: h261Format(stream.size, frameRate),
    frameCount,
    codedFrames,
    frames: { [Symbol.iterator]: frames },
  };
}
