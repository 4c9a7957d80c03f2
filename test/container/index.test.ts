import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { openIndexFile, openVideo, readCodedFrames } from '#container';
import { findFrame, openIndex, probe, writeIndex } from '../../libs/jobs/inspect/index.js';
import { ffmpeg, molecast, molecastReport } from '../support/environment.js';
import {
  codedFrames,
  file,
  made,
  MPEG2,
  pictures,
  programme,
  same,
  saved,
  tone,
  video,
  videoBytes,
  write,
} from './support.js';

const GROUP_START = Buffer.of(0, 0, 1, 0xb8);
const labelled = (name, seconds, rate, start) =>
  made(name, ...pictures(seconds, rate, '48x32'), ...MPEG2, '-gop_timecode', start);
const everyFrame = (index) => Array.from({ length: index.summary.frames }, (_, n) => index.find(n));

test('an index file answers as the file itself does', async () => {
  await writeIndex(programme(), file('programme.index'));
  const [stored, direct] = [await openIndex(file('programme.index')), await openIndex(programme())];
  expect(everyFrame(stored)).toEqual(everyFrame(direct));
  expect(stored.summary).toEqual(direct.summary);
  expect(stored.find('10:00:01:01')).toMatchObject({ frame: 26, type: 'B', decodeFrom: 24, fields: 2, damaged: false });
  const bytes = readFileSync(programme());
  for (const { offset, packetOffset } of everyFrame(stored)) {
    expect([bytes.readUIntBE(offset, 3), bytes[packetOffset]]).toEqual([1, 0x47]);
  }
});

test('ffmpeg, started where the index says, gives the frame exactly', async () => {
  const [index, { video: track }] = [await openIndex(video()), await openVideo(video())];
  const hashes = (path) =>
    ffmpeg('-i', path, '-vsync', 0, '-f', 'framemd5', '-')
      .toString()
      .match(/\w{32}$/gm);
  const whole = hashes(video());
  for (const frame of [11, 12, 22, 49]) {
    const { coded, decodeFrom } = index.find(frame);
    const part = readCodedFrames(track.range(index.find(decodeFrom).coded, coded + 1)).map(({ data }) => data);
    expect(hashes(saved('part.m2v', part))).toContain(whole[frame]);
  }
});

describe('timecode', () => {
  test.each([
    ['24000/1001', '00:59:59:20', 4, '01:00:00:00'],
    ['25', '23:59:59:20', 15, '00:00:00:10'],
    ['30000/1001', '00:00:59;20', 10, '00:01:00;02'],
    ['30000/1001', '00:09:59;20', 10, '00:10:00;00'],
    ['30000/1001', '00:00:59:20', 10, '00:01:00:00'],
    ['50', '10:00:00:40', 30, '10:00:01:20'],
    ['60000/1001', '00:00:59;50', 10, '00:01:00;04'],
  ])('at %s from %s, frame %i is %s', async (rate, start, frame, label) => {
    const index = await openIndex(labelled(`${rate.slice(0, 2)}-${start.replace(/:/g, '')}.m2v`, 1, rate, start));
    expect([index.find(frame).timecode, index.find(label).frame, index.summary.timecode.runs.length]).toEqual([
      label,
      frame,
      1,
    ]);
  });

  test('a label that occurs twice is ambiguous, in the index file too; a given start settles it', async () => {
    const path = saved('twice.m2v', readFileSync(video()), readFileSync(labelled176()));
    await writeIndex(path, file('twice.index'));
    for (const each of [path, file('twice.index')]) {
      await expect(findFrame(each, '10:00:01:10')).rejects.toThrow(
        'timecode 10:00:01:10 is ambiguous: frames 35, 60 have it',
      );
      expect((await findFrame(each, '10:00:02:10')).frame).toBe(85);
    }
    expect((await findFrame(path, '01:00:02:10', { startTimecode: '01:00:00:00' })).frame).toBe(60);
    await expect(findFrame(file('twice.index'), 0, { startTimecode: '01:00:00:00' })).rejects.toThrow(
      'was fixed when it was made',
    );
  });
  const labelled176 = () => made('later.m2v', ...pictures(2), ...MPEG2, '-gop_timecode', '10:00:01:00');

  test.each([
    ['zero', 0x00, '00:00:01:24', []],
    ['gop', 0x28, '10:00:01:24', [expect.stringMatching('timecode is frozen')]],
  ])('GOP headers that never count are counted for: %s', async (source, hours, last, warnings) => {
    const bytes = readFileSync(video());
    for (let at = 0; (at = bytes.indexOf(GROUP_START, at) + 4) > 3;) {
      bytes.set([hours, 0x08, 0, bytes[at + 3] & 0x7f], at);
    }
    const media = await openVideo(saved('frozen.m2v', bytes));
    expect([media.video.timecode.source, media.video.timecodeAt(49), media.warnings]).toEqual([source, last, warnings]);
  });

  test('pulldown counts as it is displayed, and is stamped so', async () => {
    const film = await openVideo(
      made('film.m2v', ...pictures(0.8, '30000/1001'), ...MPEG2, '-flags', '+ildct', '-frames:v', 24),
    );
    const frames = codedFrames(film);
    for (const { coded, display } of film.video.frames) {
      const at = frames[coded].indexOf(Buffer.of(0, 0, 1, 0xb5), film.video.frames[coded].headerBytes);
      frames[coded][at + 7] = (frames[coded][at + 7] & 0x7d) | [0x82, 0x00, 0x02, 0x80][display % 4];
      frames[coded][at + 8] |= 0x80;
    }
    const { path } = write('film.ts', Buffer.concat(frames));
    const index = await writeIndex(path, file('film.index'), { startTimecode: '00:00:00:00' });
    const shown = everyFrame(await openIndex(file('film.index')));
    expect([index.summary.frames, shown[29].timecode]).toEqual([30, '00:00:00:29']);
    expect(shown.slice(0, 6).map(({ pts, fields }) => [pts - shown[0].pts, fields])).toEqual([
      [0, 3],
      [0, 3],
      [4505, 2],
      [7508, 3],
      [12012, 2],
      [15015, 3],
    ]);
    const media = await openVideo(path, { startTimecode: '00:00:00:00' });
    expect([media.warnings, same(videoBytes(media), Buffer.concat(frames))]).toEqual([[], true]);
  });

  test('is read as people type it', async () => {
    const index = await openIndex(video());
    for (const text of [' 10:00:01:05 ', '10.00.01.05', '10:00:01;05', '10:00:01.05\r\n']) {
      expect(index.find(text).frame).toBe(30);
    }
    expect(() => index.find('10:00:01:25')).toThrow('frames run from 00 to 24');
    expect(() => index.find('10:00:02:00')).toThrow(
      'no frame has timecode 10:00:02:00; it has 10:00:00:00 to 10:00:01:24',
    );
    expect(() => index.find(50)).toThrow('has no frame 50; its frames run from 0 to 49');
  });
});

describe('a stored index', () => {
  const VERSION_1 = Buffer.from(
    'TU9MRUlORFgBAAAAyAAAAHsiY29udGFpbmVyIjoidHMiLCJzb3VyY2VCeXRlcyI6MjI1NiwicHJvZ3JhbW1lIjoxLCJmcmFtZVJhdGUiOnsi' +
      'bnVtZXJhdG9yIjoyNSwiZGVub21pbmF0b3IiOjF9LCJmcmFtZXMiOjMsInRpbWVjb2RlIjp7InNvdXJjZSI6ImdvcCIsImRyb3BGcmFtZSI6' +
      'ZmFsc2UsInJ1bnMiOlt7ImxhYmVsIjo5MDAwMDAsInN0YXJ0IjowLCJsZW5ndGgiOjN9XX19znejsVMCAAAAADQCAAAAAED6AQAAADDsAQAA' +
      'ADMEAAAAwAAAAAAAAAAAAAAAAgHerwgAAAAAFAgAAAAAUAgCAAAAUAgCAAAAIQAAACe4AAAAAgAAAAAAAAACA4+zBgAAAACcBgAAAABgFgIA' +
      'AABA+gEAAACwAAAACK4AAAABAAAAAAAAAAICeg==',
    'base64',
  );

  test('of version 1 opens', () => {
    const frames = everyFrame(openIndexFile(saved('frozen.index', VERSION_1)));
    expect(Object.keys(frames[0]).join(' ')).toBe(
      'frame timecode type offset packetOffset pts dts sizeBytes bufferBits coded decodeFrom fields damaged',
    );
    expect(frames.map(Object.values)).toEqual([
      [0, '10:00:00:00', 'I', 595, 564, 129600, 126000, 1075, 49152, 0, 0, 2, false],
      [1, '10:00:00:01', 'B', 2223, 2068, 133200, 133200, 33, 47143, 2, 0, 2, false],
      [2, '10:00:00:02', 'P', 1715, 1692, 136800, 129600, 176, 44552, 1, 0, 2, false],
    ]);
  });

  test('of a later version is refused', () => {
    expect(() => openIndexFile(saved('later.index', Buffer.from(VERSION_1).fill(2, 8, 9)))).toThrow(
      'is of version 2, and this Molecast reads up to 1',
    );
  });

  test('with any byte changed, or cut anywhere, is refused and never misread', () => {
    fc.assert(
      fc.property(fc.nat(VERSION_1.length - 1), fc.integer({ min: 1, max: 255 }), fc.boolean(), (at, change, isCut) => {
        const bytes = Buffer.from(VERSION_1);
        bytes[at] ^= change;
        expect(() =>
          everyFrame(openIndexFile(saved('bad.index', isCut ? bytes.subarray(0, at) : bytes), 'it')),
        ).toThrow(/^it: (the index|is not)/);
      }),
      { seed: 6, numRuns: 150 },
    );
  });
});

test('the index command writes, looks up and lists', () => {
  expect(molecastReport('index', video(), '-o', file('cli.index'))).toMatchObject({
    frames: 50,
    first: '10:00:00:00',
    timecodeSource: 'gop',
  });
  expect(molecastReport('index', file('cli.index'), '--at', '10:00:00:12')).toMatchObject({
    frame: 12,
    type: 'I',
    decodeFrom: 12,
  });
  expect(molecast('index', file('cli.index'), '--list').stdout.trim().split('\n')).toHaveLength(51);
  expect(molecast('index', video(), '--at', 'noon')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching('"noon" is not a timecode'),
  });
});

test('probe describes MPEG, baseband and sound', async () => {
  expect(await probe(programme())).toMatchObject({
    container: 'ts',
    durationSeconds: 2,
    programme: 1,
    tracks: [{ kind: 'layer2', pid: 0x101, sampleRate: 48000 }],
    video: {
      codec: 'mpeg2',
      width: 176,
      frames: 50,
      coding: {
        profile: 'Main Profile at Main Level',
        constantRate: true,
        bitRate: 600e3,
        types: { I: 5 },
        longestGop: 12,
        timecode: { source: 'gop', runs: [{ frame: 0, first: '10:00:00:00', last: '10:00:01:24' }] },
      },
    },
  });
  const deep = made('deep.y4m', ...pictures(0.2), '-pix_fmt', 'yuv422p10le', '-strict', -1);
  expect(await probe(deep)).toMatchObject({
    durationSeconds: 0.2,
    video: { codec: 'baseband', chroma: '422', bitDepth: 10, frames: 5 },
  });
  expect(await probe(made('tone.wav', ...tone(0.5)))).toMatchObject({
    durationSeconds: 0.5,
    tracks: [{ kind: 'pcm', bitRate: 768e3 }],
  });
  expect((await probe(made('tone.mp2', ...tone(0.48)))).durationSeconds).toBeCloseTo(0.48);
  await expect(probe(saved('empty', []))).rejects.toThrow('is empty');
  expect(molecast('probe', programme()).stdout).toMatch(
    'timecode   10:00:00:00 to 10:00:01:24, from the GOP headers\ntrack      Layer II, 48000 Hz',
  );
});
