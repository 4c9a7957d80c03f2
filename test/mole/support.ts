// Small streams made by ffmpeg, their baseband as arrays of frames, and the judging of what is coded from those.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from '@jest/globals';
import { BasebandWriter, openVideo, rangeSequenceHeader, streamCodedFrames, Y4mReader } from '#container';
import { runJob, verify } from '#jobs';
import { MoleFinder, roomyRate, settingsFor, VideoMoleDecoder } from '#mole';
import { VideoMoleEncoder } from '#pipeline/encode';
import { Joiner } from '#pipeline/join';
import { readSequenceHeader } from '#video';
import { bufferFault } from '../conform/stream.js';
import { FFMPEG, ffmpeg } from '../support/environment.js';

const PATTERNS = {
  cards: (size, rate) => `testsrc2=s=${size}:r=${rate},noise=alls=6:allf=t`,
  spiral: (size, rate) => `mandelbrot=s=${size}:r=${rate}:maxiter=64:end_pts=60:start_scale=1`,
};

export const constantRate = (rate, buffer = 327680) => [
  '-b:v',
  rate,
  '-minrate',
  rate,
  '-maxrate',
  rate,
  '-bufsize',
  buffer,
];
export const interlaced = (top = 1) => ['-flags', '+ildct+ilme', '-top', top];

/** ffmpeg's arguments for an input of moving pictures. */
export function pattern({ name = 'cards', size = '176x160', rate = 25, frames = 36 } = {}) {
  return ['-f', 'lavfi', '-i', PATTERNS[name](size, rate), '-frames:v', frames, '-pix_fmt', 'yuv420p'];
}

/** A first generation. */
export function firstGeneration(path, shape, ...options) {
  ffmpeg(...pattern(shape), '-c:v', 'mpeg2video', '-threads', 1, '-sc_threshold', 1e9, ...options, path);
  return path;
}

export async function codedFrames(path) {
  const { video } = await openVideo(path);
  const range = video.range(0, video.frames.length);
  const frames = Array.from(streamCodedFrames(range), ({ data }) => ({ data: Uint8Array.from(data) }));
  return { video, frames, sequence: readSequenceHeader(rangeSequenceHeader(range)) };
}

/** Decodes frames to baseband with a MOLE, and gives the stream that is coded from those samples alone. */
export function throughMole(sequence, frames) {
  const fieldOrder = sequence.progressiveSequence ? 'progressive' : 'tff';
  const decoder = new VideoMoleDecoder(sequence, { rate: roomyRate(sequence, sequence.bitRate), fieldOrder });
  const [{ format }, parts] = [decoder, []];
  const settingsOf = (samples) => settingsFor(format, new MoleFinder(format, 'in').find(samples), {}, 'in');
  const joiner = new Joiner({ writeFrame: (bytes) => parts.push(bytes.slice()) }, { raster: sequence });
  let encoder;
  for (const samples of decoder.decode(frames)) {
    encoder ??= new VideoMoleEncoder(format, settingsOf(samples), joiner, 'in');
    encoder.input().set(samples);
    encoder.push();
  }
  encoder.finish();
  joiner.finish();
  return Buffer.concat(parts);
}

export const run = (spec, threads = 1) => runJob({ force: true, ...spec }, { threads });

export function readBaseband(path) {
  const reader = new Y4mReader(path);
  return { format: reader.format, frames: Array.from(reader.frames, (frame) => frame.slice()) };
}

export function writeBaseband(path, { format, frames }) {
  const writer = new BasebandWriter(path, format, { force: true });
  for (const frame of frames) writer.write(frame);
  writer.commit();
  return path;
}

export async function decoded(input, options = {}, output = `${input}.y4m`) {
  const report = await run({ type: 'decode', input, output, ...options });
  return { ...readBaseband(output), report, path: output };
}

/** The luma of 10-bit baseband, rounded to 8 bits. */
export function lumaOf(frame, { width, height }) {
  const [words, luma] = [
    new Uint16Array(frame.buffer, frame.byteOffset, width * height),
    new Uint8Array(width * height),
  ];
  for (let n = 0; n < luma.length; n++) luma[n] = (words[n] + 2) >> 2;
  return luma;
}

/**
 * Each frame's samples as ffmpeg decodes them, which must be without complaint unless the stream is a ragged capture.
 */
export function judged(path, { width, height, chroma = '420' }, ragged = false) {
  const args = [
    '-nostdin',
    '-v',
    'error',
    '-i',
    path,
    '-map',
    '0:v:0',
    '-vsync',
    '0',
    '-pix_fmt',
    `yuv${chroma}p`,
    '-f',
    'rawvideo',
    '-',
  ];
  const { stdout, stderr } = spawnSync(FFMPEG, args, { maxBuffer: 2 ** 30 });
  if (!ragged) expect(stderr.toString()).toBe('');
  const size = width * height * (chroma === '420' ? 1.5 : 2);
  return Array.from({ length: stdout.length / size }, (_, n) => {
    const samples = stdout.subarray(n * size, (n + 1) * size);
    return { samples, luma: samples.subarray(0, width * height) };
  });
}

export async function expectLegal(path) {
  expect((await verify(path)).faults.map(({ message, frame }) => `${message} at ${frame}`).join()).toBe('');
  expect(bufferFault(path)).toBe('');
}

export const sameBytes = (a, b) => readFileSync(a).equals(readFileSync(b));

/**
 * Relabels 25 or 24 Hz frame pictures as film under 3:2 pulldown, in an interlaced 29.97 Hz sequence of variable rate.
 */
export async function pullDown(path) {
  const { video } = await openVideo(path);
  const data = readFileSync(path);
  let coded = 0;
  for (let at = data.indexOf('\0\0\x01'); at >= 0; at = data.indexOf('\0\0\x01', at + 3)) {
    const [code, extension] = [data[at + 3], data[at + 4] >> 4];
    if (code === 0xb3) data[at + 7] = (data[at + 7] & 0xf0) | 4;
    if (code === 0xb5 && extension === 1) data[at + 5] &= ~8;
    if (code === 0xb5 && extension === 8) {
      data[at + 7] = (data[at + 7] & 0x7d) | [0x82, 0x00, 0x02, 0x80][video.frames[coded++].display % 4];
    }
  }
  writeFileSync(path, data);
  return path;
}

/** Whole numbers below a bound, the same for every run. */
export function seeded(seed) {
  return (bound) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return Math.floor((seed / 2 ** 32) * bound);
  };
}

/** Sets a rectangle of 10-bit 4:2:2 baseband from another frame, or to light grey. */
export function paint(frame, { width, height }, area, from) {
  const words = new Uint16Array(frame.slice().buffer);
  const source = from
    ? new Uint16Array(from.buffer)
    : new Uint16Array(words.length).fill(512).fill(800, 0, width * height);
  for (const [start, shift] of [
    [0, 0],
    [width * height, 1],
    [1.5 * width * height, 1],
  ]) {
    for (let y = area.y; y < area.y + area.height; y++) {
      const first = start + ((y * width + area.x) >> shift);
      words.set(source.subarray(first, first + (area.width >> shift)), first);
    }
  }
  return new Uint8Array(words.buffer);
}

/** The macroblocks, as `column,row`, whose luma differs between two frames. */
export function changedMacroblocks(a, b, width) {
  const changed = new Set();
  for (let n = 0; n < a.length; n++) if (a[n] !== b[n]) changed.add(`${(n % width) >> 4},${(n / width) >> 4}`);
  return [...changed];
}
