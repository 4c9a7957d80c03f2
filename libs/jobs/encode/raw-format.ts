// v210 has no header: its format is what the user says, or else what its first frame's MOLE does.
import { formatNamed, FORMATS, isPipe, openSource, type RawFormat, v210FrameBytes, V210Reader } from '#container';
import { basebandFormat, MoleFinder } from '#mole';

import { type FieldOrder, frameBytes, UsageError } from '#support';
import { parseFrameRate } from '#timecode';
import type { PictureHeaders } from '#video';
import type { EncodeSpec } from './options.js';

/** The sizes at which a v210 file is searched for a MOLE. */
const USUAL_SIZES = [
  [720, 576],
  [720, 480],
  [1920, 1080],
  [1280, 720],
  [1440, 1080],
  [720, 608],
  [720, 512],
  [704, 576],
  [704, 480],
];

function givenSize(text: string): number[] {
  const match = /^(\d{1,4})x(\d{1,4})$/i.exec(text.trim());
  if (!match) throw new UsageError(`--raw-size takes a picture size such as 720x576, not "${text}"`);
  return [Number(match[1]), Number(match[2])];
}

function fieldOrderOf({ sequence, picture }: PictureHeaders): FieldOrder {
  if (sequence.progressiveSequence) return 'progressive';
  const topFirst = picture.structure === 'frame' ? picture.topFieldFirst : picture.structure === 'top';
  return topFirst ? 'tff' : 'bff';
}

function formatFromMole(path: string, width: number, height: number): RawFormat | undefined {
  const reader = new V210Reader(path, { width, height, frameRate: { numerator: 25, denominator: 1 } });
  const samples = new Uint8Array(frameBytes(reader.format));
  const notes = reader.readInto(samples) ? new MoleFinder(reader.format, path).find(samples) : undefined;
  if (!notes) return undefined;
  const { headers } = notes.pictures[0];
  return { ...basebandFormat(headers.sequence, fieldOrderOf(headers), notes.rate), width };
}

/** Nothing for another input. */
export function rawFormatOf({ input, rawSize, rawRate, rawFields }: EncodeSpec): RawFormat | undefined {
  if (formatNamed(input) !== FORMATS.v210 || isPipe(input)) return undefined;
  const { sizeBytes } = openSource(input);
  if (!sizeBytes) return undefined;
  const sizes = rawSize
    ? [givenSize(rawSize)]
    : USUAL_SIZES.filter(([width, height]) => sizeBytes % v210FrameBytes({ width, height }) === 0);
  const frameRate = rawRate === undefined ? undefined : parseFrameRate(rawRate);
  if (rawRate !== undefined && !frameRate) {
    throw new UsageError(`--raw-rate takes a frame rate such as 25 or 29.97, not "${rawRate}"`);
  }
  for (const [width, height] of sizes) {
    if (rawSize && frameRate) return { width, height, frameRate, fieldOrder: rawFields };
    const found = formatFromMole(input, width, height);
    if (found) return { ...found, frameRate: frameRate ?? found.frameRate, fieldOrder: rawFields ?? found.fieldOrder };
  }
  throw new UsageError(
    `${input}: v210 has no header and its first frame has no MOLE, so give --raw-size and --raw-rate`,
  );
}
