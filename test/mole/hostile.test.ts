// A MOLE whose checks all pass can still lie. Whatever it says, the output is legal and shows the baseband's pictures.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { beforeAll, expect, test } from '@jest/globals';
import { InputError } from '#support';
import { Describer } from '../../libs/mole/video/describer.js';
import { FieldList } from '../../libs/mole/video/fields.js';
import { isSitedByField, packPictureData, unpackPictureData, writeNotes } from '../../libs/mole/video/frame-notes.js';
import { StudioPicture } from '../../libs/mole/video/studio-picture.js';
import { psnr, scratchFolder } from '../support/environment.js';
import {
  codedFrames,
  constantRate,
  decoded,
  expectLegal,
  firstGeneration,
  interlaced,
  judged,
  lumaOf,
  run,
  seeded,
  writeBaseband,
} from './support.js';

const scratch = scratchFolder();
const SIZE = { width: 96, height: 96 };
const RATE = { bitRate: 400_000, vbvBufferBits: 163840, constantRate: true, averageBitRate: 400_000 };
const SOURCE = firstGeneration(
  scratch('a.m2v'),
  { size: '96x96', frames: 13 },
  '-g',
  6,
  '-bf',
  2,
  ...interlaced(),
  ...constantRate('400k', 163840),
);
const OUTPUT = scratch('out.m2v');
let coded, honest;

beforeAll(async () => {
  [coded, honest] = [await codedFrames(SOURCE), await decoded(SOURCE)];
});

/** Baseband whose frames' descriptions have been through `forge`, which may give picture data of its own. */
function forged(forge) {
  const describer = new Describer(coded.sequence, { rate: RATE, inBand: true, side: false });
  const studio = new StudioPicture(describer.workspace.kernel, SIZE.width, SIZE.height);
  const frames = Array.from(describer.frames(coded.frames), ({ frame, notes, inBand }, n) => {
    const own = { ...notes, rate: { ...notes.rate } };
    const pictureData = forge(own, inBand, n) ?? packPictureData(own);
    studio.raise(frame, isSitedByField(frame.pictures[0].headers));
    studio.bury(pictureData, inBand, describer.workspace, 36 * n);
    return studio.publish().slice();
  });
  return { format: honest.format, frames };
}

async function expectSound(baseband) {
  const report = await run({ type: 'encode', input: writeBaseband(scratch('in.y4m'), baseband), output: OUTPUT });
  await expectLegal(OUTPUT);
  const pictures = judged(OUTPUT, SIZE);
  expect(pictures).toHaveLength(baseband.frames.length);
  expect(Math.min(...pictures.map(({ luma }, n) => psnr(luma, lumaOf(baseband.frames[n], SIZE))))).toBeGreaterThan(24);
  return report;
}

function withPrefix(deflated, version = 1) {
  return Buffer.concat([Buffer.of(version, (deflated.length + 3) & 0xff, (deflated.length + 3) >> 8), deflated]);
}

test('the forger, left alone, is honest', async () => {
  expect((await expectSound(forged(() => undefined))).mole.identicalFrames).toBe(13);
});

test.each([2, 4, 6])('mutated modes, vectors and corrections (seed %i)', async (seed) => {
  const random = seeded(seed);
  const { mole } = await expectSound(
    forged((_, { records }) => {
      for (let n = 0; n < 2 ** seed; n++) records[random(records.length)] ^= 1 << random(8);
    }),
  );
  expect(mole.identicalFrames).toBeLessThan(13);
});

test.each([0x00, 0xff])('records of nothing but %i', async (byte) => {
  const { macroblocks } = await expectSound(forged((_, { records }) => void records.fill(byte)));
  expect(macroblocks.fresh).toBe(13 * 36);
});

const MOST = 2 ** 32 - 1;
test.each([
  ['a huge coded size', { codedBytes: MOST }],
  ['no coded size', { codedBytes: 0 }],
  ['a place past any GOP', { place: MOST }],
  ['a buffer level past the buffer', { fullnessBits: MOST, nextFullnessBits: MOST }],
  ['an empty buffer', { fullnessBits: 0, nextFullnessBits: 0 }],
  ['references that are not there', { forward: 1, backward: 2 }],
  ['no references', { usesForward: false, usesBackward: false, forward: 0, backward: 0 }],
  ['a trailer of start codes', { trailer: Uint8Array.of(0, 0, 1, 0, 0, 0, 1, 0xb3) }],
])('%s', async (_, lie) => {
  await expectSound(forged((notes, _records, n) => void (n % 3 === 0 && Object.assign(notes, lie))));
});

test.each([1, MOST])('a rate and a buffer of %i', async (value) => {
  await expectSound(
    forged((notes, { records }, n) => {
      Object.assign(notes.rate, { bitRate: value, vbvBufferBits: value, averageBitRate: value });
      if (n === 4) records.fill(0);
    }),
  );
});

test('a patch that reaches outside its slices', async () => {
  await expectSound(
    forged((notes) => {
      notes.pictures = notes.pictures.map((picture) => ({
        ...picture,
        patch: { startBytes: MOST, endBytes: MOST, middle: new Uint8Array(9) },
      }));
    }),
  );
});

test.each([4, 5, 6])('mutated picture data (seed %i)', async (seed) => {
  const random = seeded(seed);
  await expectSound(
    forged((notes, _, n) => {
      const bytes = inflateRawSync(writeNotes(notes, new FieldList()).deflated());
      if (n) bytes[random(bytes.length)] ^= 1 << random(8);
      return withPrefix(deflateRawSync(bytes));
    }),
  );
});

test('no mutation of picture data throws', () => {
  const random = seeded(9);
  const samples = [];
  forged((notes) => void samples.push(inflateRawSync(writeNotes(notes, new FieldList()).deflated())));
  const read = Array.from({ length: 500 }, (_, n) => {
    const bytes = Buffer.from(samples[n % samples.length]);
    for (let count = 1 + random(4); count; count--) bytes[random(bytes.length)] = random(256);
    return unpackPictureData(
      withPrefix(deflateRawSync(bytes.subarray(0, random(4) ? undefined : random(bytes.length)))),
      'in',
    );
  });
  expect(new Set(read.map(Boolean))).toEqual(new Set([true, false]));
  expect(unpackPictureData(withPrefix(deflateRawSync(Buffer.alloc(2 ** 25))), 'in')).toBeUndefined();
});

test('a MOLE of a later version is refused by name', async () => {
  const later = expectSound(forged((notes) => withPrefix(writeNotes(notes, new FieldList()).deflated(), 2)));
  await expect(later).rejects.toThrow(InputError);
  await expect(later).rejects.toThrow('in.y4m: its MOLE is of version 2');
});

test('noise in the baseband, even above ten bits, costs only the cells that it hits', async () => {
  const random = seeded(5);
  const frames = honest.frames.map((frame) => frame.with(2 * random(frame.length / 2) + 1, 0xff));
  const { pictures } = await run({
    type: 'encode',
    input: writeBaseband(scratch('in.y4m'), { ...honest, frames }),
    output: OUTPUT,
  });
  await expectLegal(OUTPUT);
  expect(pictures[0].cloned).toBe(35);
});
