import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { ForeignMediaError, openMedia, openVideo, readCodedFrames, recognise } from '#container';
import { describeWithProgram, ffmpeg } from '../support/environment.js';
import {
  codedFrames,
  file,
  made,
  MPEG2,
  packetsOf,
  payloadStart,
  pictures,
  pidOf,
  programme,
  remultiplex,
  same,
  saved,
  startsUnit,
  streamOf,
  timesOf,
  tone,
  unitBytes,
  video,
  videoBytes,
} from './support.js';

const VIDEO_PID = 0x100;

describe('each container gives the bytes that ffmpeg finds in it', () => {
  test.each([
    ['a transport stream', 'ts', () => programme()],
    [
      '192-byte packets',
      'ts',
      () =>
        saved(
          '192.ts',
          packetsOf(programme()).flatMap((packet) => [Buffer.of(1, 2, 3, 4), packet]),
        ),
    ],
    [
      '204-byte packets',
      'ts',
      () =>
        saved(
          '204.ts',
          packetsOf(programme()).flatMap((packet) => [packet, Buffer.alloc(16, 0x47)]),
        ),
    ],
    [
      'a transport stream with no tables',
      'ts',
      () =>
        saved(
          'bare.ts',
          packetsOf(programme()).filter((packet) => pidOf(packet) >> 1 === 0x80),
        ),
    ],
    [
      'repeated packets',
      'ts',
      () =>
        saved(
          'twice.ts',
          packetsOf(programme()).flatMap((packet, n) => (n % 7 ? [packet] : [packet, packet])),
        ),
    ],
    ['a program stream', 'ps', () => programme('programme.vob')],
    ['an MPEG-1 system stream', 'ps', () => programme('programme.mpg')],
  ])('%s', async (_, kind, path) => {
    const media = await openVideo(path());
    expect([media.kind, media.warnings, media.video.length, media.video.timecodeAt(49)]).toEqual([
      kind,
      [],
      50,
      '10:00:01:24',
    ]);
    expect(same(videoBytes(media), streamOf(programme(), 'v'))).toBe(true);
    expect(media.sideTracks).toMatchObject([
      { kind: 'layer2', audio: { sampleRate: 48000, channels: 1, bitRate: 128000 } },
    ]);
    expect(same(unitBytes(media.sideTracks[0]), streamOf(programme(), 'a'))).toBe(true);
  });
});

test('frames and sound have the sizes and times that ffmpeg gives them', async () => {
  const { video: track, sideTracks } = await openVideo(programme());
  expect(track.frames.map(({ pts, dts, sizeBytes }) => ({ pts, dts, size: sizeBytes }))).toEqual(
    timesOf(programme(), 'v'),
  );
  const times = [...sideTracks[0].units()].map(({ timeTicks }) => timeTicks + track.displayed[0].pts);
  expect(times).toEqual(timesOf(programme(), 'a').map(({ pts }) => pts));
});

test('any range of frames, and any span of sound, is that part of the whole', async () => {
  for (const path of [programme(), programme('programme.vob')]) {
    const media = await openVideo(path);
    const [frames, units] = [codedFrames(media), [...media.sideTracks[0].units()]];
    fc.assert(
      fc.property(fc.nat(49), fc.nat(20), (first, more) => {
        const end = Math.min(50, first + 1 + more);
        const range = JSON.parse(JSON.stringify(media.video.range(first, end)));
        expect(
          same(Buffer.concat(readCodedFrames(range).map(({ data }) => data)), Buffer.concat(frames.slice(first, end))),
        ).toBe(true);
        const wanted = units.filter(
          ({ timeTicks, durationTicks }) => timeTicks + durationTicks > 3600 * first && timeTicks < 3600 * end,
        );
        expect([...media.sideTracks[0].units(3600 * first, 3600 * end)].map((unit) => unit.timeTicks)).toEqual(
          wanted.map((unit) => unit.timeTicks),
        );
      }),
      { seed: 1, numRuns: 25 },
    );
  }
});

test('a multiplex opens at its first programme, or the one asked for', async () => {
  const path = made(
    'two.ts',
    ...pictures(1),
    ...pictures(1, 25, '96x64'),
    '-map',
    0,
    '-map',
    1,
    ...MPEG2,
    '-program',
    'program_num=7:st=0',
    '-program',
    'program_num=9:st=1',
  );
  expect((await openVideo(path)).programme).toMatchObject({ number: 7, all: [{ number: 7 }, { number: 9 }] });
  expect(same(videoBytes(await openVideo(path, { program: 9 })), streamOf(path, 'v:1'))).toBe(true);
  await expect(openVideo(path, { program: 8 })).rejects.toThrow('has no programme 8; it has 7, 9');
});

test('tracks are followed through a new PAT and PMT, and a jump in time is closed up', async () => {
  const moved = programme(
    'moved.ts',
    '-mpegts_start_pid',
    0x300,
    '-mpegts_pmt_start_pid',
    0x500,
    '-mpegts_service_id',
    5,
    '-output_ts_offset',
    900,
  );
  const media = await openVideo(saved('joined.ts', readFileSync(programme()), readFileSync(moved)));
  expect(same(videoBytes(media), Buffer.concat([streamOf(programme(), 'v'), streamOf(moved, 'v')]))).toBe(true);
  expect(media.video.displayed[99].pts - media.video.displayed[0].pts).toBe(99 * 3600);
  expect(media.warnings.join()).toMatch('1 jump in the timestamps closed up, first at frame 50');
  expect(media.sideTracks).toHaveLength(1);
  const last = [...media.sideTracks[0].units()].at(-1);
  expect(last.timeTicks).toBe([...(await openVideo(programme())).sideTracks[0].units()].at(-1).timeTicks + 50 * 3600);
});

test('stamps that wrap at 2^33 change nothing', async () => {
  const [plain, wrapped] = await Promise.all(
    [programme(), programme('wrap.ts', '-output_ts_offset', 95441.3)].map((path) => openVideo(path)),
  );
  expect(wrapped.video.displayed[0].pts).toBeLessThan(2 ** 33);
  expect(wrapped.video.displayed[49].pts).toBeGreaterThan(2 ** 33);
  expect(wrapped.warnings).toEqual([]);
  const times = ({ sideTracks }) => [...sideTracks[0].units()].map(({ timeTicks }) => timeTicks);
  expect(times(wrapped)).toEqual(times(plain));
});

test('sound that is stamped by another clock stays with the pictures that it travels with', async () => {
  const packets = packetsOf((await remultiplex(programme(), 'ours.ts')).path);
  for (const packet of packets.filter((each) => pidOf(each) === 0x101 && startsUnit(each))) {
    packet[payloadStart(packet) + 9] ^= 4;
  }
  const media = await openVideo(saved('foreign.ts', packets));
  expect(media.warnings).toEqual([expect.stringMatching('the track on PID 257 is stamped by another clock')]);
  const times = [...media.sideTracks[0].units()].map(({ timeTicks }) => timeTicks);
  expect(times.map((ticks) => ticks - times[0])).toEqual(timesOf(programme(), 'a').map((_, n) => 2160 * n));
  expect(Math.abs(times[0])).toBeLessThan(45_000);
  expect([...media.sideTracks[0].units(times[60], times[62])].map(({ timeTicks }) => timeTicks)).toEqual(
    times.slice(60, 62),
  );
});

test('a capture cut anywhere keeps frames of the original, from an I frame, and says what it dropped', async () => {
  for (const path of [video(), programme(), programme('programme.vob')]) {
    const bytes = readFileSync(path);
    const whole = await openVideo(path);
    const originals = codedFrames(whole);
    await fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 6000, max: 40_000 }),
        fc.integer({ min: 1, max: 40_000 }),
        async (start, end) => {
          const media = await openVideo(saved('cut', bytes.subarray(start, -end)));
          const frames = codedFrames(media);
          expect([media.video.frames[0].type, media.video.frames[1].type]).toEqual(['I', 'P']);
          expect(media.warnings.join()).toMatch(/dropped 2 pictures \(\d+ bytes\) with no earlier reference/);
          for (const [n, { display }] of media.video.frames.entries()) {
            const original =
              originals[whole.video.frameAt(whole.video.findTimecode(media.video.timecodeAt(display))).coded];
            // Only decoding could tell that the very last slice is short, or that B frames before the last frame are
            // gone.
            if (display < frames.length - 1) {
              expect(same(frames[n], n < frames.length - 1 ? original : original.subarray(0, frames[n].length))).toBe(
                true,
              );
            }
          }
        },
      ),
      { seed: 2, numRuns: 15 },
    );
  }
});

test('lost packets are marked, and a frame that lost its header keeps its place', async () => {
  const packets = packetsOf(programme());
  const header = packets.filter((packet) => pidOf(packet) === VIDEO_PID && startsUnit(packet))[17];
  const { video: track, warnings } = await openVideo(
    saved(
      'lost.ts',
      packets.filter((packet) => packet !== header),
    ),
  );
  const whole = (await openVideo(programme())).video;
  expect(track.frames.map(({ type, pts }) => [type, pts])).toEqual(whole.frames.map(({ type, pts }) => [type, pts]));
  expect(track.frames.filter((frame) => frame.standInHeader).map((frame) => frame.coded)).toEqual([17]);
  expect(warnings.join()).toMatch('1 lost picture header made up');
});

describe('what cannot be used gets one line that names the file and the cause', () => {
  const scrambled = () =>
    packetsOf(programme()).map((packet) =>
      pidOf(packet) === VIDEO_PID
        ? Buffer.from(packet.map((byte, n) => (n > 11 ? byte ^ n : byte)).fill(packet[3] | 0x80, 3, 4))
        : packet,
    );
  const oversize = () => Buffer.from(readFileSync(video())).fill(Buffer.of(0xf0, 0x08, 0x70), 4, 7);
  const small = () => readFileSync(made('small.m2v', ...pictures(0.2, 25, '96x64'), ...MPEG2));
  test.each([
    ['empty', () => saved('bad', []), 'is empty'],
    ['missing', () => file('absent'), 'no such file or folder'],
    ['a folder', () => file(), 'is a folder, not a file'],
    ['text', () => saved('bad', Buffer.from('TITLE: not video\n')), 'is not an MPEG-1 or MPEG-2 stream'],
    ['scrambled', () => saved('bad', scrambled()), 'the video is scrambled'],
    ['oversize', () => saved('bad', oversize()), 'the picture is 3840x2160; the limit is 1920x1088'],
    [
      'cut in its first picture',
      () => saved('bad', readFileSync(video()).subarray(0, 900)),
      'the video ends inside its first picture',
    ],
    [
      'of two sizes',
      () => saved('bad', readFileSync(video()), small()),
      'the video changes from MPEG-2 176x144 4:2:0 at 25 to MPEG-2 96x64',
    ],
    ['sound alone', () => made('tone.mp2', ...tone(1)), 'has no video'],
  ])('%s', async (_, path, cause) => {
    const error = await openVideo(path()).catch((caught) => caught);
    expect([error.name, error.message.includes('\n')]).toEqual(['InputError', false]);
    expect(error.message).toMatch(`${path()}: ${cause}`);
  });

  test('other video in a transport stream is told apart, so that it can be decoded another way', async () => {
    await expect(openMedia(made('mpeg4.ts', ...pictures(0.4), '-c:v', 'mpeg4'))).rejects.toBeInstanceOf(
      ForeignMediaError,
    );
  });
});

test('files are known by content, whatever their names', () => {
  const samples = {
    es: video(),
    ts: programme(),
    mp2: made('tone.mp2', ...tone(1)),
    wav: made('tone.wav', ...tone(0.1)),
    y4m: made('a.y4m', ...pictures(0.1)),
    h261: made('a.h261', ...pictures(0.2)),
    still: made('a.png', ...pictures(0.04)),
  };
  for (const [kind, path] of Object.entries(samples)) {
    expect(recognise(saved('named.mxf', readFileSync(path))).kind).toBe(kind);
  }
});

test('flat v210 is not taken for transport packets', () => {
  expect(recognise(saved('flat.v210', Buffer.alloc(19_200, '47020120', 'hex'))).kind).toBe('other');
});

describeWithProgram('ffprobe', 'MXF and MOV', () => {
  test.each(['mxf', 'mov'])('%s gives its video, its PCM and its own timecode', async (kind) => {
    const path = made(
      `wrapped.${kind}`,
      ...pictures(1),
      ...tone(1),
      ...MPEG2,
      '-c:a',
      'pcm_s16le',
      '-timecode',
      '01:02:03:04',
    );
    const media = await openVideo(path);
    expect([media.kind, media.video.timecode.source, media.video.timecodeAt(21)]).toEqual([
      kind,
      'container',
      '01:02:04:00',
    ]);
    expect(same(videoBytes(media), streamOf(path, 'v'))).toBe(true);
    expect(same(unitBytes(media.sideTracks[0]), ffmpeg('-i', path, '-map', '0:a', '-f', 's24le', '-'))).toBe(true);
    expect([...media.sideTracks[0].units()][0].timeTicks).toBe(0);
  });
});
