import { writeFileSync } from 'node:fs';
import { runJob } from '#jobs';
import { ffmpeg } from '../support/environment.js';

export const QCIF = { width: 176, height: 144 };
export const CIF = { width: 352, height: 288 };
// Jest makes each look-up of a global slow.
const { cos, sin } = Math;

/** Textures that never repeat, as functions of place. */
export const SCENES = [
  (x, y) => 125 + 45 * sin(x / 4.1 + 2 * sin(y / 13)) * cos(y / 5.3 + sin(x / 17)) + 30 * sin((x * x + y * y) / 1100),
  (x, y) => 110 + 60 * sin(y / 2.3 + 3 * cos(x / 7)) * sin(x / 2.9 + 2 * sin(y / 9)) + 25 * cos((x * y) / 310),
];

/** A 4:2:0 frame whose planes all show `luma(x, y)`. */
export function frameOf(luma, { width, height } = QCIF) {
  const frame = Buffer.alloc((width * height * 3) / 2);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const value = luma(x, y) + 0.5;
      frame[y * width + x] = value;
      if (!((x | y) & 1)) frame[width * height + (y * width) / 4 + x / 2] = 64 + value / 2;
    }
  }
  frame.copyWithin(1.25 * width * height, width * height);
  return frame;
}

/** A scene panning, at a time counted in frames. */
export const panned = (time, scene = 0, size = QCIF) =>
  frameOf((x, y) => SCENES[scene](x + 2.5 * time, y + 0.75 * time), size);
export const times = (count, make) => Array.from({ length: count }, (_, n) => make(n));

export function writeY4m(path, frames, { width = 176, height = 144, rate = '10:1', interlace = 'p' } = {}) {
  const header = `YUV4MPEG2 W${width} H${height} F${rate} I${interlace} A12:11 C420mpeg2\n`;
  writeFileSync(
    path,
    Buffer.concat([Buffer.from(header), ...frames.flatMap((frame) => [Buffer.from('FRAME\n'), frame])]),
  );
  return path;
}

/** Each frame's three planes, as ffmpeg decodes them. */
export function decoded(path, { width, height } = QCIF) {
  const bytes = ffmpeg(
    ...(path.endsWith('.h261') ? ['-f', 'h261'] : []),
    '-i',
    path,
    '-vsync',
    0,
    '-an',
    '-f',
    'rawvideo',
    '-',
  );
  const size = (width * height * 3) / 2;
  return times(bytes.length / size, (n) => bytes.subarray(n * size, (n + 1) * size));
}

export const run = (type, output, options) => runJob({ type, output, force: true, ...options }, { threads: 1 });
