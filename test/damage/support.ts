import { readFileSync, writeFileSync } from 'node:fs';
import { extname } from 'node:path';
import { runJob } from '#jobs';
import { ffmpeg } from '../support/environment.js';

export const WIDTH = 176;
export const HEIGHT = 144;
export const FRAMES = 24;
export const MACROBLOCKS = (WIDTH * HEIGHT) / 256;
const PACKET_BYTES = 188;
const FRAME_MARK = 'FRAME\n';

/** A textured still that the camera pans over. */
export const PAN =
  `testsrc2=size=320x240,trim=end_frame=1,noise=alls=60:all_seed=1,boxblur=2:1,loop=${FRAMES}:1,` +
  `setpts=N/25/TB,crop=${WIDTH}:${HEIGHT}:4*n:2*n`;
export const MPEG2 = '-c:v mpeg2video -q:v 4 -g 6 -bf 2 -sc_threshold 1000000000 -maxrate 4M -bufsize 1835k';
export const BASELINE = '-c:v libx264 -profile:v baseline -f h264';

const clips = new Map();

export function makeClip(path, options, graph = PAN) {
  const key = [extname(path), options, graph].join();
  if (!clips.has(key)) clips.set(key, encodeClip(path, options, graph));
  writeFileSync(path, clips.get(key));
  return path;
}

function encodeClip(path, options, graph) {
  const sound = path.endsWith('.ts') ? ['-f', 'lavfi', '-i', `sine=sample_rate=48000:duration=${FRAMES / 25}`] : [];
  const pictures = ['-f', 'lavfi', '-i', `${graph},trim=end_frame=${FRAMES}`];
  ffmpeg(...pictures, ...sound, '-pix_fmt', 'yuv420p', '-threads', 1, ...options.split(' '), path);
  return readFileSync(path);
}

/** Every sample, as ffmpeg decodes them. */
export const samplesOf = (path, ...options) =>
  ffmpeg(...options, '-threads', 1, '-i', path, '-an', '-vsync', 0, '-f', 'rawvideo', '-');

export const job = (type, input, output, more = {}) =>
  runJob({ type, input, output, force: true, ...more }, { threads: 1 });

export async function decoded(input, more = {}) {
  const report = await job('decode', input, `${input}.y4m`, { plain: true, ...more });
  const y4m = readFileSync(`${input}.y4m`);
  const first = y4m.indexOf(FRAME_MARK);
  const size = (y4m.length - first) / report.video.frames;
  const frame = (n) => y4m.subarray(first + n * size + FRAME_MARK.length, first + (n + 1) * size);
  return { report, samples: Buffer.concat(Array.from({ length: report.video.frames }, (_, n) => frame(n))) };
}

/**
 * Rewrites a transport stream. `change` gets each video packet with its frame and its place in that frame, and may drop
 * it.
 */
export function changePackets(source, path, change) {
  const stream = readFileSync(source);
  const kept = [];
  for (let at = 0, frame = -1, place = 0; at < stream.length; at += PACKET_BYTES) {
    const packet = stream.subarray(at, at + PACKET_BYTES);
    const isVideo = (packet.readUInt16BE(1) & 0x1fff) === 0x100;
    if (isVideo && packet[1] & 0x40) {
      frame++;
      place = 0;
    }
    if (!isVideo || change(packet, frame, place++) !== 'drop') kept.push(packet);
  }
  writeFileSync(path, Buffer.concat(kept));
  return path;
}

/** A stream's units, each from its start code to the next. They share the stream's memory. */
export function unitsOf(stream) {
  const starts = [];
  for (let at = stream.indexOf('000001', 0, 'hex'); at >= 0; at = stream.indexOf('000001', at + 3, 'hex')) {
    starts.push(at);
  }
  return starts.map((at, n) => stream.subarray(at, starts[n + 1]));
}

/** Rewrites an elementary stream. `change` edits its list of units in place. */
export function changeUnits(source, path, change) {
  const units = unitsOf(readFileSync(source));
  change(units);
  writeFileSync(path, Buffer.concat(units));
  return path;
}
