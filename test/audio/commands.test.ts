import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { frameHeader, splitLayer2 } from '#audio';
import { CLI, ffmpeg, molecast, molecastReport, scratchFolder } from '../support/environment.js';
import { clonesIn, ffmpegCoded, floatsOf, lateness, music, writeWav } from './support.js';

const scratch = scratchFolder();
const MASTER = music(48000);
const FIRST = ffmpegCoded(scratch('first.mp2'), MASTER, ['-c:a', 'mp2', '-b:a', '192k']);

test('a WAV that ffmpeg has rewritten comes back as the same bytes, from a pipe too', () => {
  const { sound } = molecastReport('decode', scratch('first.mp2'), '-o', scratch('first.wav'));
  expect(sound).toMatchObject({
    coding: 'layer2',
    sampleRate: 48000,
    channels: 2,
    bitDepth: 24,
    frames: 42,
    inexactFrames: 0,
  });
  const input = ffmpeg('-i', scratch('first.wav'), '-c:a', 'pcm_f32le', '-f', 'wav', '-');
  const said = execFileSync(process.execPath, [CLI, 'encode', '-', '-o', scratch('second.mp2')], {
    input,
    encoding: 'utf8',
  });
  expect(said).toContain('42 cloned, 0 guided, 0 fresh');
  expect(readFileSync(scratch('second.mp2')).equals(FIRST)).toBe(true);
});

test('plain 16-bit sound comes back by its side file, and a WAV that does not match it is refused', () => {
  const side = ['--side', scratch('plain.side')];
  molecastReport('decode', scratch('first.mp2'), '-o', scratch('plain.wav'), '--plain', '--audio-bits', 16, ...side);
  molecastReport('encode', scratch('plain.wav'), '-o', scratch('plain.mp2'), ...side);
  expect(readFileSync(scratch('plain.mp2')).equals(FIRST)).toBe(true);
  const other = writeWav(scratch('44.wav'), MASTER, { sampleRate: 44100 });
  const { status, stderr } = molecast('encode', other, '-o', scratch('no.mp2'), ...side);
  expect([status, existsSync(scratch('no.mp2'))]).toEqual([1, false]);
  expect(stderr).toMatch(/plain\.side: is for sound at 48000 Hz, but .*44\.wav has 44100 Hz/);
});

test('the format can be chosen', () => {
  const choices = ['--bitrate', '200k', '--free-format', '--audio-mode', 'dual', '--audio-crc'];
  molecastReport('encode', writeWav(scratch('master.wav'), MASTER), '-o', scratch('free.mp2'), ...choices);
  const [frame] = splitLayer2(readFileSync(scratch('free.mp2')));
  expect(frameHeader(frame)).toMatchObject({ bitRate: 200000, freeFormat: true, mode: 'dual', crc: true });
});

test.each([
  [{ sampleRate: 96000 }, 'is at 96000 Hz, and Layer II takes 16000, 22050, 24000, 32000, 44100, 48000'],
  [{ channels: 6 }, 'has 6 channels, and Layer II takes 1 or 2'],
])('a WAV with %j is refused', (shape, message) => {
  const { status, stderr } = molecast('encode', writeWav(scratch('odd.wav'), MASTER, shape), '-o', scratch('odd.mp2'));
  expect([status, existsSync(scratch('odd.mp2'))]).toEqual([1, false]);
  expect(stderr).toContain(`odd.wav: ${message}`);
});

test("a programme's sound goes with its pictures, as the same frames at the same times", () => {
  const source = scratch('source.ts');
  const output = scratch('output.ts');
  ffmpegCoded(source, MASTER, [
    '-f',
    'lavfi',
    '-i',
    'testsrc=s=176x144:d=1',
    '-c:v',
    'mpeg2video',
    '-c:a',
    'mp2',
    '-b:a',
    '192k',
  ]);
  molecastReport('decode', source, '-o', scratch('pictures.y4m'), '--audio', scratch('sound.wav'));
  molecastReport('encode', scratch('pictures.y4m'), '--audio', scratch('sound.wav'), '-o', output);
  const [before, after] = [source, output].map((path) =>
    splitLayer2(ffmpeg('-i', path, '-map', '0:a', '-c', 'copy', '-f', 'mp2', '-')),
  );
  expect([after.length, clonesIn(after, before)]).toEqual([42, 42]);
  const lead = (path) => {
    const lines = ffmpeg('-i', path, '-map', '0:v', '-map', '0:a', '-c', 'copy', '-f', 'framecrc', '-').toString();
    const firstPts = (stream) => Number(new RegExp(`^${stream},[^,]+,([^,]+),`, 'm').exec(lines)[1]);
    return firstPts(0) - firstPts(1);
  };
  expect(Math.abs(lead(output) - lead(source))).toBeLessThanOrEqual(1);
  // ffmpeg stamps its encoder's delay away, so the master's first sample is at the first picture.
  expect(lateness(floatsOf(ffmpeg('-i', scratch('sound.wav'), '-f', 'f32le', '-')), 9000, MASTER, 9000) + 0).toBe(0);
});
