// What can be done to streams without decoding them: four are joined into one, and stuffing is added or stripped.
import { InputError } from '#support';
import { FREEZE_RELEASE, H261_SIZES, PLAIN_PICTURE_TYPE } from './format.js';
import { type CodedGroup, PictureReader } from './picture-reader.js';
import type { H261Stream } from './stream.js';
import { type ByteSink, type H261Summary, StreamWriter } from './stream-writer.js';
import { ticksPerPicture, timingOf } from './timing.js';

export interface RemultiplexOptions {
  /** Stuffs the output up to this many bits a second. Without it the output has no stuffing. */
  bitRate?: number;
  /** Called with the share done, once a picture. */
  progress?(share: number): Promise<void>;
}

/** A group with no macroblocks, which leaves its part of the picture as it was: a GQUANT of 1, and GEI. */
const EMPTY_GROUP: Pick<CodedGroup, 'bytes' | 'spans'> = { bytes: Uint8Array.of(0b00001_0_00), spans: [[0, 6]] };

function groupNumbered(groups: readonly CodedGroup[], number: number): Pick<CodedGroup, 'bytes' | 'spans'> {
  return groups.find((group) => group.number === number) ?? EMPTY_GROUP;
}

/** How long each picture lasts, in ticks; the last is given one frame period. */
function durationsOf(ticks: readonly number[]): number[] {
  const period = ticksPerPicture(timingOf(ticks).frameRate);
  return ticks.map((tick, n) => (n + 1 < ticks.length ? ticks[n + 1] - tick : period));
}

/** Copies a stream, with its stuffing stripped or fitted to a rate. */
export async function restuffH261(
  stream: H261Stream,
  sink: ByteSink,
  options: RemultiplexOptions = {},
): Promise<H261Summary> {
  const reader = new PictureReader(stream);
  const writer = new StreamWriter(sink, stream.size, options.bitRate);
  for (const [index, duration] of durationsOf(stream.ticks).entries()) {
    await options.progress?.(index / stream.ticks.length);
    writer.beginPicture(stream.temporalReferences[index], stream.types[index]);
    const groups = reader.groups(index);
    for (const number of H261_SIZES[stream.size].groups) writer.putGroup(number, groupNumbered(groups, number));
    writer.endPicture(duration);
  }
  return writer.finish();
}

export function checkQuarter(stream: H261Stream): void {
  if (stream.size !== 'qcif') {
    throw new InputError(`${stream.name}: is CIF (352x288), and a mosaic is made of QCIF (176x144) streams`);
  }
}

/**
 * Joins four QCIF streams (top left, top right, bottom left, bottom right) into one of CIF by renumbering their groups.
 * They start together. There is a picture whenever any of them has one, in which the others hold their last.
 */
export async function mosaicH261(
  quarters: readonly H261Stream[],
  sink: ByteSink,
  options: RemultiplexOptions = {},
): Promise<H261Summary> {
  quarters.forEach(checkQuarter);
  const inputs = quarters.map((stream) => ({ stream, reader: new PictureReader(stream), next: 0 }));
  const ticks = [...new Set(quarters.flatMap((stream) => stream.ticks))].sort((a, b) => a - b);
  const writer = new StreamWriter(sink, 'cif', options.bitRate);
  for (const [index, duration] of durationsOf(ticks).entries()) {
    await options.progress?.(index / ticks.length);
    const groups = inputs.map((input) =>
      input.stream.ticks[input.next] === ticks[index] ? input.reader.groups(input.next++) : [],
    );
    writer.beginPicture(ticks[index], PLAIN_PICTURE_TYPE | (index ? 0 : FREEZE_RELEASE));
    // CIF's groups lie in two columns of six: 1 and 2 side by side at the top.
    for (const number of H261_SIZES.cif.groups) {
      const row = (number - 1) >> 1;
      const column = (number - 1) & 1;
      writer.putGroup(number, groupNumbered(groups[2 * Math.floor(row / 3) + column], H261_SIZES.qcif.groups[row % 3]));
    }
    writer.endPicture(duration);
  }
  return writer.finish();
}
