// Clips whose every frame says which it is, lists that cut them, and ffmpeg's view of the results.
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect } from '@jest/globals';
import { runJob } from '#jobs';
import { FRAME_RATES, framesToLabel, timebaseOf } from '#timecode';
import { FFMPEG, ffmpeg, psnr } from '../support/environment.js';
import { bufferFault } from './stream.js';

export const [WIDTH, HEIGHT] = [128, 96];
const MARK_BITS = 16;
// Jest makes each look-up of a global slow.
const { cos, floor, sin } = Math;

/** A drifting texture under a bar code of the clip's number (times 1000) and the frame's. */
export function writeMaster(
  path,
  clip,
  frames,
  { width = WIDTH, height = HEIGHT, rate = '25:1', interlace = 'p' } = {},
) {
  const parts = [Buffer.from(`YUV4MPEG2 W${width} H${height} F${rate} I${interlace} A1:1 C420mpeg2\n`)];
  for (let n = 0; n < frames; n++) {
    const frame = Buffer.alloc((width * height * 3) / 2, 96 + 16 * clip);
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const u = (x * WIDTH) / width + n * (1 + clip / 2);
        const v = (y * HEIGHT) / height + n / 2;
        const bar = ((1000 * clip + n) >> floor((x * MARK_BITS) / width)) & 1;
        frame[y * width + x] =
          y < height / 6 ? 40 + 160 * bar : 120 + 50 * sin(u / (5 + clip)) * cos(v / 7) + 25 * sin((u * v) / 300);
      }
    }
    parts.push(Buffer.from('FRAME\n'), frame);
  }
  writeFileSync(path, Buffer.concat(parts));
  return path;
}

export function markOf(luma, width = WIDTH, height = HEIGHT) {
  const at = (bit) => luma[Math.floor(height / 12) * width + Math.floor(((bit + 0.5) * width) / MARK_BITS)];
  return Array.from({ length: MARK_BITS }, (_, bit) => Number(at(bit) > 120) << bit).reduce((a, b) => a + b);
}

export const constantRate = (rate, buffer = 163840) => [
  '-b:v',
  rate,
  '-minrate',
  rate,
  '-maxrate',
  rate,
  '-bufsize',
  buffer,
];
export const noise = (seed, seconds) => [
  '-f',
  'lavfi',
  '-i',
  `anoisesrc=d=${seconds}:c=pink:a=0.5:r=48000:seed=${seed}`,
];
export const LAYER2 = ['-ac', 2, '-c:a', 'mp2', '-b:a', '192k'];

/** `options` may start with further inputs. */
export function code(master, path, ...options) {
  ffmpeg('-i', master, ...options, '-c:v', 'mpeg2video', '-threads', 1, '-sc_threshold', 1e9, path);
  return path;
}

/**
 * Each frame's luma, as ffmpeg decodes it. Fails on any complaint of ffmpeg's, unless the stream is a ragged capture.
 */
export function lumas(path, { width = WIDTH, height = HEIGHT, ragged = false, map = '0:v:0' } = {}) {
  const args = [
    '-nostdin',
    '-v',
    'error',
    '-i',
    path,
    '-map',
    map,
    '-vsync',
    '0',
    '-vf',
    'extractplanes=y',
    '-f',
    'rawvideo',
    '-',
  ];
  const { stdout, stderr } = spawnSync(FFMPEG, args, { maxBuffer: 2 ** 30 });
  if (!ragged) expect(stderr.toString()).toBe('');
  return Array.from({ length: stdout.length / width / height }, (_, n) =>
    stdout.subarray(n * width * height, (n + 1) * width * height),
  );
}

/** One channel of a sound track, with sample 0 at the first picture. */
export function sound(path, { track = 0, channel = 0 } = {}) {
  const picture = ['-map', '0:v:0', '-vf', 'showinfo', '-frames:v', '1', '-f', 'null', '-'];
  const heard = [
    '-map',
    `0:a:${track}`,
    '-af',
    `ashowinfo,pan=mono|c0=c${channel}`,
    '-ar',
    '48000',
    '-f',
    'f32le',
    '-',
  ];
  const { stdout, stderr } = spawnSync(FFMPEG, ['-nostdin', '-copyts', '-i', path, ...picture, ...heard], {
    maxBuffer: 2 ** 30,
  });
  const start = (filter) => Number(new RegExp(`Parsed_${filter}.*pts_time:(\\S+)`).exec(stderr.toString())[1]);
  const lead = Math.round(48000 * (start('showinfo') - start('ashowinfo')));
  const samples = new Float32Array(new Uint8Array(stdout).buffer);
  const aligned = new Float32Array(samples.length - lead);
  aligned.set(samples.subarray(Math.max(lead, 0)), Math.max(-lead, 0));
  return aligned;
}

/** How many milliseconds late some of `original` is in `heard`, and how alike they then are. */
export function slip(heard, heardAt, original, originalAt, length = 512, reach = 700) {
  let best = { milliseconds: NaN, likeness: -1 };
  for (let shift = -reach; shift <= reach; shift++) {
    let [product, first, second] = [0, 0, 0];
    for (let n = 0; n < length; n++) {
      const a = heard[heardAt + shift + n];
      const b = original[originalAt + n];
      product += a * b;
      first += a * a;
      second += b * b;
    }
    const likeness = product / (first * second) ** 0.5;
    if (likeness > best.likeness) best = { milliseconds: shift / 48, likeness };
  }
  return best;
}

export const label = (frame, rate = '25') => framesToLabel(frame, timebaseOf(FRAME_RATES[rate]));

/**
 * Events as `[reel, in, out, { channels, transition, note, at }]`, end to end from 10:00:00:00 unless `at` places them.
 */
export function listOf(events, rate = '25') {
  const origin = 36000 * timebaseOf(FRAME_RATES[rate]).framesPerSecond;
  let record = 0;
  return events
    .map(([reel, first, end, { channels = 'AA/V', transition = 'C', note, at = record } = {}], n) => {
      const times = [first, end, origin + at, origin + (record = at + end - first)].map((frame) => label(frame, rate));
      return (
        `${String(n + 1).padStart(3, '0')}  ${reel} ${channels} ${transition} ${times.join(' ')}\n` +
        `${note ? `${note}\n` : ''}`
      );
    })
    .join('');
}

export const marksOf = (events, clips) =>
  events.flatMap(([reel, first, end]) => Array.from({ length: end - first }, (_, n) => 1000 * clips[reel] + first + n));

/** Conforms in this process, and checks the output's buffer. */
export async function conform(output, list, reels, options = {}) {
  writeFileSync(`${output}.edl`, typeof list === 'string' ? list : listOf(list));
  const report = await runJob(
    { type: 'conform', edl: `${output}.edl`, reels, output, force: true, ...options },
    { threads: 1 },
  );
  expect(bufferFault(output)).toBe('');
  return report;
}

export const worstPsnr = (frames, wanted) => Math.min(...frames.map((frame, n) => psnr(frame, wanted[n])));
