// How values are read, and how a job's options are checked.
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { JOB_TYPES, jobOptions, parseSpec } from '#jobs';
import { UsageError } from '#support';

const SEEDED = { seed: 13, numRuns: 200 };
const NEEDED = { input: 'a', inputs: ['a', 'b', 'c', 'd'], edl: 'a', image: 'a', output: 'b', rate: 25 };

const parse = (type, options) => parseSpec({ ...NEEDED, ...options, type });
const read = async (type, name, value) => (await parse(type, { [name]: value }))[name];
const holds = (...parts) => fc.assert(fc.asyncProperty(...parts), SEEDED);

describe('the forms of a value agree', () => {
  test('bit rates', () =>
    holds(fc.integer({ min: 1, max: 300_000 }), async (kilobits) => {
      for (const form of [1000 * kilobits, `${kilobits}000`, `${kilobits}k`, `${kilobits / 1000}M`]) {
        expect(await read('transcode', 'bitrate', form)).toBe(1000 * kilobits);
      }
    }));

  test('positions', () => {
    const coordinate = fc.integer({ min: -9999, max: 9999 });
    return holds(coordinate, coordinate, async (x, y) => {
      for (const form of [{ x, y }, `${x},${y}`, ` ${x} , ${y}`]) {
        expect(await read('logo', 'at', form)).toEqual({ x, y });
      }
    });
  });

  test('shares', () =>
    holds(fc.integer({ min: 1, max: 100 }), async (percent) => {
      for (const form of [percent / 100, `${percent / 100}`, `${percent}%`]) {
        expect(await read('logo', 'opacity', form)).toBe(percent / 100);
      }
    }));

  test.each(['conform', 'retime'])("%s's frame rates", async (type) => {
    const ntsc = { numerator: 30000, denominator: 1001 };
    for (const form of [29.97, '29.97', '30000/1001', ntsc]) expect(await read(type, 'rate', form)).toEqual(ntsc);
  });

  test('frames', async () => {
    for (const form of [12, '12']) expect(await read('logo', 'from', form)).toBe('12');
  });
});

const anyValue = fc.oneof(
  fc.anything({ maxDepth: 1, withBigInt: false }),
  fc.integer({ min: -3, max: 800 }),
  fc.stringMatching(/^-?\d{0,4}([.,/:]\d{1,4})?[kM%]?$/),
  fc.record({ numerator: fc.integer(), denominator: fc.integer({ min: -1, max: 2000 }) }),
);

test.each(JOB_TYPES)('any value of any option of %s is refused by name, or survives being stored', async (type) => {
  const { fields } = await jobOptions(type);
  await holds(fc.constantFrom(...Object.keys(fields)), anyValue, async (name, value) => {
    const spec = await parse(type, { [name]: value }).catch((error) => error);
    if (spec instanceof Error) {
      expect(spec).toBeInstanceOf(UsageError);
      expect(spec.message.replaceAll('-', '').toLowerCase()).toContain(name.toLowerCase().replace(/s$/, ''));
    } else {
      expect(await parseSpec(JSON.parse(JSON.stringify(spec)))).toEqual(JSON.parse(JSON.stringify(spec)));
    }
  });
});

test.each([
  ['transcode', { gop: 0 }, '--gop takes a whole number from 1 to 300, not 0'],
  ['transcode', { gopLength: 1.5 }, '--gop takes a whole number from 1 to 300, not 1.5'],
  ['transcode', { gop: 6, gopLength: 12 }, '"gop" and "gopLength" are the same option; give one of them'],
  ['transcode', { maxBitrate: 'lots' }, '--max-bitrate: "lots" is not a bit rate; write it as 3M, 3000k or 3000000'],
  ['transcode', { bitrate: NaN }, '--bitrate takes a bit rate, such as 3M, 3000k or 3000000, not NaN'],
  ['transcode', { effort: 'more' }, '--effort takes one of fast, normal, best, not "more"'],
  ['transcode', { vbr: 'false' }, '--vbr takes true or false, not "false"'],
  ['transcode', { vbr: true, cbr: true }, '--cbr cannot go with --vbr'],
  ['transcode', { preset: 'dvd', chroma: '422' }, 'the dvd preset is 4:2:0, so it cannot go with --chroma 422'],
  ['logo', { at: '1,1', corner: 'top-left' }, 'a logo takes a position (--at) or a corner (--corner), not both'],
  ['logo', { opacity: 0 }, '--opacity takes a number above 0 and up to 1, or a percentage, not 0'],
  ['logo', { image: undefined }, 'logo needs the option "image"'],
  ['conform', { start: { A: 'noon' } }, '--start takes NAME=HH:MM:SS:FF, not {"A":"noon"}'],
  ['mosaic', { inputs: ['a'] }, 'inputs takes 4 paths, not ["a"]'],
  ['stuff', { bitrate: '64k', strip: true }, '--strip cannot go with --bitrate'],
])('%s refuses %j', (type, options, message) => expect(parse(type, options)).rejects.toEqual(new UsageError(message)));

test.each([
  ['transcode', 'gopLength', 'gop', 12],
  ['conform', 'start', 'starts', { A: '01:00:00:00' }],
  ['conform', 'reel', 'reels', { A: 'a.ts' }],
])('%s takes %s for %s', async (type, alias, name, value) => {
  const spec = await parse(type, { [alias]: value });
  expect(spec[name]).toEqual(value);
  expect(spec).toEqual(await parse(type, { [name]: value }));
});
