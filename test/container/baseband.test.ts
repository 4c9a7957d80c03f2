import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { BasebandWriter, openBaseband } from '#container';
import { frameBytes } from '#support';
import { CLI, describeWithProgram, ffmpeg } from '../support/environment.js';
import { file, made, pictures, same, saved, video } from './support.js';

const PAL = { numerator: 25, denominator: 1 };
const SQUARE = { numerator: 1, denominator: 1 };

/** Ten-bit samples keep clear of the codes that SDI reserves. */
function noise(format, seed) {
  const random = (n) => Math.imul(n + seed, 2654435761) >>> 22;
  const length = frameBytes({ ...format, bitDepth: 8 });
  return Buffer.from(
    (format.bitDepth === 8 ? Uint8Array : Uint16Array).from({ length }, (_, n) => 4 + (random(n) % 1016)).buffer,
  );
}

function written(name, format, frames) {
  const writer = new BasebandWriter(file(name), format, { force: true });
  for (const frame of frames) writer.write(frame);
  writer.commit();
  return file(name);
}

async function allFrames(source) {
  const frames = [];
  for await (const frame of source.frames) frames.push(Buffer.from(frame));
  return Buffer.concat(frames);
}

test('Y4M of any format comes back whole', async () => {
  const side = fc.integer({ min: 1, max: 70 });
  const formats = fc.record({
    width: side,
    height: side,
    chroma: fc.constantFrom('420', '422', '444'),
    bitDepth: fc.constantFrom(8, 10),
    frameRate: fc.constantFrom(PAL, { numerator: 30000, denominator: 1001 }),
    fieldOrder: fc.constantFrom('progressive', 'tff', 'bff'),
    sampleAspect: fc.constantFrom(SQUARE, { numerator: 64, denominator: 45 }),
  });
  await fc.assert(
    fc.asyncProperty(formats, async (format) => {
      const frames = [noise(format, 1), noise(format, 2)];
      const source = await openBaseband(written('round.y4m', format, frames));
      expect([source.format, source.frameCount, same(await allFrames(source), Buffer.concat(frames))]).toEqual([
        format,
        2,
        true,
      ]);
    }),
    { seed: 8, numRuns: 40 },
  );
});

test.each([
  ['422', 10, 'yuv422p10le'],
  ['420', 8, 'yuv420p'],
])("ffmpeg and Molecast read each other's %s %i-bit Y4M", async (chroma, bitDepth, pixels) => {
  const format = { width: 48, height: 20, chroma, bitDepth, frameRate: PAL, fieldOrder: 'tff', sampleAspect: SQUARE };
  const path = written('ours.y4m', format, [noise(format, 3)]);
  expect(same(ffmpeg('-i', path, '-f', 'rawvideo', '-pix_fmt', pixels, '-'), noise(format, 3))).toBe(true);
  const source = await openBaseband(made(`${pixels}.y4m`, '-i', path, '-strict', -1));
  expect([source.format, same(await allFrames(source), noise(format, 3))]).toEqual([format, true]);
});

test.each([720, 704, 1280, 50])("v210 of width %i is ffmpeg's, both ways", async (width) => {
  const format = {
    width,
    height: 6,
    chroma: '422',
    bitDepth: 10,
    frameRate: PAL,
    fieldOrder: 'tff',
    sampleAspect: SQUARE,
  };
  const frames = [noise(format, 4), noise(format, 5)];
  const theirs = ffmpeg('-i', written('planar.y4m', format, frames), '-c:v', 'v210', '-f', 'rawvideo', '-');
  expect(same(readFileSync(written('ours.v210', format, frames)), theirs)).toBe(true);
  expect(
    same(await allFrames(await openBaseband(saved('theirs.v210', theirs), { raw: format })), Buffer.concat(frames)),
  ).toBe(true);
  await expect(openBaseband(saved('short.v210', theirs.subarray(1)), { raw: format })).rejects.toThrow(
    'ends inside frame 1',
  );
  await expect(openBaseband(file('theirs.v210'))).rejects.toThrow('v210 has no header');
});

test('Y4M headers are read as other tools write them', async () => {
  const samples = 'abcdef';
  for (const text of [
    `YUV4MPEG2 W2 H2 F25:1\nFRAME\n${samples}`,
    `YUV4MPEG2  C420jpeg F50:2 A0:0 I? H2 W2 Xany=thing \r\nFRAME Ip\n${samples}`,
  ]) {
    const source = await openBaseband(saved('other.y4m', Buffer.from(text)));
    expect([source.format.frameRate, source.format.sampleAspect, (await allFrames(source)).toString()]).toEqual([
      PAL,
      SQUARE,
      samples,
    ]);
  }
});

test.each([
  ['W2 H2 F25:1\nFRAME\nabc', 'ends inside frame 0'],
  ['W2 H2 F25:1\nFRAME\nabcdefgh\nFRAME\nabcdefgh', 'frame 1 does not start with FRAME'],
  ['W99999 H2 F25:1\n', 'the picture is 99999x2, over the limit'],
  ['W2 H2 F25:0\n', 'gives no frame rate'],
  ['W2 H2 F25:1 Cmono\n', '"Cmono" is not supported'],
])('bad Y4M is refused: %j', async (text, cause) => {
  await expect(openBaseband(saved('bad.y4m', Buffer.from(`YUV4MPEG2 ${text}`))).then(allFrames)).rejects.toThrow(cause);
});

test('a pipe that is not read holds the writer back, and then gets every frame', async () => {
  const child = spawn(process.execPath, [CLI, 'decode', video(), '--plain', '-o', '-', '--json']);
  const closed = once(child, 'close');
  let report = '';
  child.stderr.on('data', (text) => (report += text));
  await once(child.stdout, 'readable');
  await setTimeout(500);
  // The report comes once the last frame has been written.
  expect([report, child.exitCode]).toEqual(['', null]);
  const source = await openBaseband(saved('piped.y4m', await child.stdout.toArray()));
  source.close();
  expect([source.frameCount, (await closed)[0], JSON.parse(report).type]).toEqual([50, 0, 'decode']);
});

test('Y4M is read from a pipe in pieces of any size, and one that ends inside a frame leaves no output', async () => {
  const bytes = readFileSync(made('source.y4m', ...pictures(0.2, 25, '32x32')));
  const encode = async (name, length) => {
    const child = spawn(process.execPath, [CLI, 'encode', '-', '-o', file(name)]);
    const [closed, said] = [once(child, 'close'), child.stderr.toArray()];
    for (let at = 0; at < length; at += 701) {
      await setTimeout(20, child.stdin.write(bytes.subarray(at, Math.min(length, at + 701))));
    }
    child.stdin.end();
    return [(await closed)[0], (await said).join(''), readdirSync(file()).some((each) => each.includes(name))];
  };
  expect(await encode('whole.m2v', bytes.length)).toEqual([0, expect.any(String), true]);
  expect(await encode('part.m2v', bytes.length - 100)).toEqual([
    1,
    expect.stringMatching('standard input: ends inside frame 4'),
    false,
  ]);
});

describeWithProgram('ffmpeg', 'other formats', () => {
  test('are decoded by ffmpeg', async () => {
    const path = made('other.avi', ...pictures(0.2), '-c:v', 'ffv1', '-pix_fmt', 'yuv420p');
    expect(same(await allFrames(await openBaseband(path)), ffmpeg('-i', path, '-f', 'rawvideo', '-'))).toBe(true);
  });
});
