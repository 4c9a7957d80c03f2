import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { openVideo, passThrough, readCodedFrames } from '#container';
import { GROUP_START, nextStartCode, PICTURE_START, SEQUENCE_START } from '#video';
import { ProgrammeWriter } from '../../libs/pipeline/sink/index.js';
import { ffmpeg, scratchFolder } from '../support/environment.js';

export const file = scratchFolder();

export const pictures = (seconds, rate = 25, size = '176x144') => [
  '-f',
  'lavfi',
  '-i',
  `testsrc2=s=${size}:r=${rate}:d=${seconds}`,
];
export const tone = (seconds, hertz = 440) => ['-f', 'lavfi', '-i', `sine=f=${hertz}:r=48000:d=${seconds}`];
export const MPEG2 = ['-c:v', 'mpeg2video', '-g', 12, '-bf', 2, '-sc_threshold', 1e9, '-threads', 1];
export const constantRate = (rate = 600e3, buffer = 327680) => [
  '-b:v',
  rate,
  '-minrate',
  rate,
  '-maxrate',
  rate,
  '-bufsize',
  buffer,
];

/** The file that ffmpeg writes from some arguments, made once. */
export function made(name, ...args) {
  if (!existsSync(file(name))) ffmpeg(...args, file(name));
  return file(name);
}

/** Two seconds at a constant rate, in open GOPs, from 10:00:00:00. */
export const video = () =>
  made('video.m2v', ...pictures(2), ...MPEG2, ...constantRate(), '-gop_timecode', '10:00:00:00');

/** The same with a tone, as ffmpeg multiplexes it. */
export function programme(name = 'programme.ts', ...args) {
  const coding = [...MPEG2, ...constantRate(), '-gop_timecode', '10:00:00:00', '-c:a', 'mp2', '-b:a', '128k'];
  return made(name, ...pictures(2), ...tone(2), ...coding, ...args);
}

export function saved(name, ...parts) {
  writeFileSync(file(name), Buffer.concat(parts.flat()));
  return file(name);
}

export const codedFrames = ({ video: track }) =>
  readCodedFrames(track.range(0, track.frames.length)).map(({ data }) => Buffer.from(data));
export const videoBytes = (media) => Buffer.concat(codedFrames(media));
export const unitBytes = (track) => Buffer.concat([...track.units()].map(({ data }) => data));
/** Jest compares long buffers slowly. */
export const same = (a, b) => Buffer.compare(a, b) === 0;

/** An elementary stream of frame pictures, cut where each frame's first header starts. */
export function framesOf(bytes) {
  const starts = [];
  let hasPicture = true;
  for (let at = nextStartCode(bytes, 0); at < bytes.length; at = nextStartCode(bytes, at + 4)) {
    const code = bytes[at + 3];
    if (![SEQUENCE_START, GROUP_START, PICTURE_START].includes(code)) continue;
    if (hasPicture) starts.push(at);
    hasPicture = code === PICTURE_START;
  }
  return starts.map((start, n) => bytes.subarray(start, starts[n + 1]));
}

/** `stream` is a list of frames, or their bytes end to end. */
export function write(name, stream, options = {}) {
  const writer = new ProgrammeWriter(file(name), { force: true, ...options });
  try {
    for (const frame of Array.isArray(stream) ? stream : framesOf(stream)) writer.writeFrame(frame);
    return { path: file(name), ...writer.finish() };
  } finally {
    writer.discard();
  }
}

export async function remultiplex(path, name, options = {}) {
  const media = await openVideo(path);
  return write(name, codedFrames(media), { ...passThrough(media), ...options });
}

/**
 * Starting ffmpeg is most of these tests' time, so one run gives a stream's bytes and its times, and is not repeated.
 */
function demultiplexed(path, stream) {
  const [name, copy] = [`${basename(path)}-${stream.replaceAll(':', '')}`, ['-map', `0:${stream}`, '-c', 'copy']];
  const data = made(
    `${name}.data`,
    '-copyts',
    '-i',
    path,
    ...copy,
    '-f',
    'framecrc',
    file(`${name}.crc`),
    ...copy,
    '-f',
    'data',
  );
  return { bytes: readFileSync(data), lines: readFileSync(file(`${name}.crc`), 'utf8').split('\n') };
}

/** One stream's bytes, as ffmpeg demultiplexes them. */
export const streamOf = (path, stream) => demultiplexed(path, stream).bytes;

/** One stream's packets as ffmpeg times them, in 90 kHz ticks. */
export function timesOf(path, stream) {
  const { lines } = demultiplexed(path, stream);
  return lines
    .filter((line) => /^\d/.test(line))
    .map((line) => line.split(',').map(Number))
    .map(([, dts, pts, , size]) => ({ dts, pts, size }));
}

export function packetsOf(path) {
  const bytes = readFileSync(path);
  return Array.from({ length: bytes.length / 188 }, (_, n) => bytes.subarray(188 * n, 188 * n + 188));
}

export const pidOf = (packet) => packet.readUInt16BE(1) & 0x1fff;
export const startsUnit = (packet) => (packet[1] & 0x40) !== 0;
export const payloadStart = (packet) => (packet[3] & 0x20 ? 5 + packet[4] : 4);
export const hasPcr = (packet) => packet[3] & 0x20 && packet[4] > 0 && packet[5] & 0x10;
