import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  BufferModel,
  HeaderReader,
  joinBytes,
  matricesOf,
  readSequenceHeader,
  RemovalClock,
  restamp,
  VideoSyntaxError,
  writeMatrixExtension,
  writePictureHeader,
  writeSequenceHeader,
} from '#video';

const OPTIONS = { seed: 13818, numRuns: 200 };
const record = (model) => fc.record(model, { noNullPrototype: true });
const within = (min, max) => fc.integer({ min, max });
const matrix = fc.array(within(1, 255), { minLength: 64, maxLength: 64 });
const RATES = [
  [24000, 1001],
  [25, 1],
  [30000, 1001],
  [60, 1],
  [25, 2],
].map(([numerator, denominator]) => ({ numerator, denominator }));

const sequences = record({
  mpeg1: fc.constant(false),
  width: within(1, 1920),
  height: within(1, 1088),
  aspectRatioInformation: within(1, 4),
  frameRate: fc.constantFrom(...RATES),
  bitRate: within(1, 750_000).map((n) => 400 * n),
  vbvBufferBits: within(1, 2880).map((n) => 16384 * n),
  profileAndLevel: fc.nat(255),
  progressiveSequence: fc.constant(false),
  chroma: fc.constantFrom('420', '422'),
  lowDelay: fc.boolean(),
  matrices: fc.tuple(matrix, matrix).map((pair) => matricesOf(...pair)),
});
const FLAGS = [
  'topFieldFirst',
  'framePredFrameDct',
  'concealmentMotionVectors',
  'qScaleType',
  'intraVlcFormat',
  'alternateScan',
  'repeatFirstField',
  'chroma420Type',
  'progressiveFrame',
];
const fCode = within(1, 9);
const pictures = record({
  temporalReference: fc.nat(1023),
  type: fc.constantFrom('I', 'P', 'B'),
  vbvDelay: within(1, 0xffff),
  fullPel: fc.constant(0),
  fCodes: fc.tuple(fCode, fCode, fCode, fCode),
  intraDcPrecision: fc.nat(3),
  structure: fc.constantFrom('top', 'bottom', 'frame'),
  ...Object.fromEntries(FLAGS.map((flag) => [flag, fc.boolean()])),
});
const headersOf = (sequence, picture, ...more) =>
  joinBytes([writeSequenceHeader(sequence), writePictureHeader(picture, false), ...more]);

test('headers read back as they were written', () => {
  fc.assert(
    fc.property(sequences, pictures, fc.tuple(matrix, matrix, matrix, matrix), (sequence, picture, matrices) => {
      const data = headersOf(sequence, picture, writeMatrixExtension(matrices));
      expect(new HeaderReader().read(data)).toMatchObject({ sequence, picture, matrices });
    }),
    { ...OPTIONS, numRuns: 60 },
  );
});

test('restamping changes the fields that it names, and no other', () => {
  fc.assert(
    fc.property(sequences, pictures, sequences, pictures, (sequence, picture, { bitRate, vbvBufferBits }, other) => {
      const { temporalReference, vbvDelay } = other;
      const data = headersOf(sequence, picture);
      restamp(data, { bitRate, vbvBufferBits, temporalReference, vbvDelay });
      expect(data).toEqual(
        headersOf({ ...sequence, bitRate, vbvBufferBits }, { ...picture, temporalReference, vbvDelay }),
      );
    }),
    { ...OPTIONS, numRuns: 60 },
  );
});

test('damaged headers are read or refused, and a picture that is read is within the size limit', () => {
  fc.assert(
    fc.property(sequences, pictures, fc.nat(170), fc.nat(255), fc.nat(200), (sequence, picture, at, byte, length) => {
      const data = headersOf(sequence, picture).fill(byte, at, at + 1);
      let read;
      try {
        read = new HeaderReader().read(data.subarray(0, length)).sequence;
      } catch (error) {
        return error instanceof VideoSyntaxError;
      }
      return read.width <= 1920 && read.height <= 1088;
    }),
    OPTIONS,
  );
});

test('a picture over the size limit is refused by name', () => {
  const [sequence] = fc.sample(sequences, { seed: 1, numRuns: 1 });
  const data = writeSequenceHeader({ ...sequence, width: 3840, height: 2160 });
  expect(() => readSequenceHeader(data)).toThrow('3840x2160; the limit is 1920x1088');
});

const CHANNEL = {
  bitRate: 1e6,
  vbvBufferBits: 200_000,
  constantRate: true,
  frameRate: { numerator: 25, denominator: 1 },
};

test('at a constant rate the buffer underflows, overflows, and is kept full by stuffing', () => {
  expect(new BufferModel(CHANNEL, 100_000).remove(100_008, 2)).toBe('underflow');
  expect(new BufferModel(CHANNEL, 190_000).remove(8_000, 2)).toBe('overflow');
  const model = new BufferModel(CHANNEL, 190_000);
  expect(model.vbvDelay(1250)).toBe(0.18 * 90_000);
  expect(model.stuffingBytes(8_000, 2)).toBe(22_000 / 8);
  expect(model.remove(30_000, 2)).toBeUndefined();
  expect(model.fullnessBits).toBe(200_000);
});

test('at a variable rate bits wait while the buffer is full', () => {
  const model = new BufferModel({ ...CHANNEL, constantRate: false }, 190_000);
  expect([model.vbvDelay(0), model.stuffingBytes(8, 2), model.remove(8, 2), model.fullnessBits]).toEqual([
    0xffff,
    0,
    undefined,
    200_000,
  ]);
});

test('under pulldown, an I or P frame leaves the buffer for as long as the one before it is shown', () => {
  const clock = new RemovalClock();
  expect(
    [
      ['I', 3],
      ['P', 2],
      ['B', 3],
      ['P', 3],
      ['P', 2],
    ].map((frame) => clock.fieldsAfter(...frame)),
  ).toEqual([2, 3, 3, 2, 3]);
});
