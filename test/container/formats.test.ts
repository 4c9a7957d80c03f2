import { execFileSync, spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import {
  formatNamed,
  FORMATS,
  openReader,
  openSource,
  openVideo,
  passThrough,
  PROGRAMME_FORMATS,
  programmeFormat,
  readBytes,
  trackCapacity,
} from '#container';
import { MPEG_FORMATS } from '#jobs/options';
import { codedFrames, file, programme, remultiplex, same, unitBytes, videoBytes, write } from './support.js';

test('each extension asks for one format, in either case', () => {
  for (const format of Object.values(FORMATS)) {
    for (const extension of format.extensions) expect(formatNamed(`a.b${extension.toUpperCase()}`)).toBe(format);
  }
  expect(() => programmeFormat('a.wav')).toThrow('a.wav: MPEG video is written to .ts, .mpg or .m2v');
});

test.each(PROGRAMME_FORMATS)('$name gives back its video, and either its sound or a warning', async (format) => {
  const source = await openVideo(programme());
  const { path, warnings } = await remultiplex(programme(), `table${format.extensions[0]}`);
  const written = await openVideo(path);
  expect(written.kind).toBe(format.kind);
  expect(same(videoBytes(written), videoBytes(source))).toBe(true);
  if (trackCapacity(format, 'layer2')) {
    expect(warnings).toEqual([]);
    expect(same(unitBytes(written.sideTracks[0]), unitBytes(source.sideTracks[0]))).toBe(true);
  } else {
    expect(warnings).toEqual([`${path}: tracks that ${format.name} cannot carry are left out: layer2`]);
  }
});

test('tracks beyond what a format can number are left out with a warning', async () => {
  const source = await openVideo(programme());
  const sideTracks = Array.from({ length: 33 }, () => passThrough(source).sideTracks[0]);
  const { path, warnings } = write('many.mpg', codedFrames(source), { sideTracks });
  expect(warnings.join()).toMatch('left out: layer2');
  expect((await openVideo(path)).sideTracks.length).toBe(32);
});

test('a file is read by range or in order, and a pipe only in order', () => {
  const path = file('digits');
  writeFileSync(path, '0123456789');
  expect(readBytes(openSource(path), 7, 5).toString()).toBe('789');

  const pipe = file('digits.pipe');
  execFileSync('mkfifo', [pipe]);
  expect(() => openSource(pipe, 'feed')).toThrow('feed: is a pipe or a device');
  spawn(process.execPath, ['-e', 'fs.writeFileSync(process.argv[1], fs.readFileSync(process.argv[2]))', pipe, path]);
  for (const locator of [path, pipe]) {
    const reader = openReader(locator);
    const bytes = Buffer.alloc(12);
    expect([reader.read(bytes.subarray(0, 4)), reader.read(bytes.subarray(4)), reader.offset]).toEqual([4, 6, 10]);
    expect(bytes.subarray(0, 10)).toEqual(readFileSync(path));
    expect(reader.seek !== undefined).toBe(locator === path);
    reader.close();
  }
});

test('the options offer every format that MPEG video is written to', () => {
  const offered = PROGRAMME_FORMATS.filter(({ isInternal }) => !isInternal).map(({ extensions }) => extensions[0]);
  expect(MPEG_FORMATS.map((name) => `.${name}`)).toEqual(offered);
});
