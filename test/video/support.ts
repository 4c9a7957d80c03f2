import { spawnSync } from 'node:child_process';
import { expect } from '@jest/globals';
import { openVideo, rangeSequenceHeader, streamCodedFrames } from '#container';
import { decodeInDisplayOrder, readSequenceHeader, VideoDecoder } from '#video';
import { FFMPEG } from '../support/environment.js';

/**
 * Every plane of every frame, as ffmpeg decodes it. Fails on any complaint of ffmpeg's, unless the stream is a ragged
 * capture.
 */
export function theirSamples(path, { ragged = false, filter = 'null' } = {}) {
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
    '-vf',
    filter,
    '-f',
    'rawvideo',
    '-',
  ];
  const { stdout, stderr } = spawnSync(FFMPEG, args, { maxBuffer: 2 ** 30 });
  if (!ragged) expect(stderr.toString()).toBe('');
  return stdout;
}

export async function codedFrames(path) {
  const { video } = await openVideo(path);
  const range = video.range(0, video.frames.length);
  const frames = Array.from(streamCodedFrames(range), ({ data }) => ({ data: new Uint8Array(data) }));
  return { sequence: readSequenceHeader(rangeSequenceHeader(range)), frames };
}

export async function ourSamples(path) {
  const { sequence, frames } = await codedFrames(path);
  return Buffer.concat(
    Array.from(decodeInDisplayOrder(new VideoDecoder(sequence), frames), (frame) => {
      expect(frame.faults).toEqual([]);
      return Buffer.from(frame.samples());
    }),
  );
}

export function largestDifference(a, b) {
  expect(a.length).toBe(b.length);
  let largest = 0;
  for (let n = 0; n < a.length; n++) {
    const gap = a[n] > b[n] ? a[n] - b[n] : b[n] - a[n];
    if (gap > largest) largest = gap;
  }
  return largest;
}
