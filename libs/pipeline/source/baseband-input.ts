// Opens what an encode job reads, as baseband that can be read into the kernel's memory.
import { statSync } from 'node:fs';
import {
  type BasebandSource,
  ForeignMediaError,
  isV210Path,
  openBaseband,
  openVideo,
  type RawFormat,
  sniff,
  v210FrameBytes,
  V210Reader,
} from '#container';
import { basebandFormat, MoleFinder } from '#mole';
import { type FieldOrder, frameBytes, type FrameFormat, type FrameSource, UsageError } from '#support';
import { parseFrameRate } from '#timecode';
import type { SequenceHeader } from '#video';

export interface EncodeInput extends Omit<BasebandSource, 'frames'> {
  warnings?: string[];
}

const CODED_KINDS = ['es', 'ts', 'ps', 'pes', 'mxf', 'mov'];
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

function formatFromMole(path: string, width: number, height: number): RawFormat | undefined {
  const reader = new V210Reader(path, { width, height, frameRate: { numerator: 25, denominator: 1 } });
  const samples = new Uint8Array(frameBytes(reader.format));
  const notes = reader.readInto(samples) ? new MoleFinder(reader.format, path).find(samples) : undefined;
  if (!notes) return undefined;
  const { sequence, picture } = notes.pictures[0].headers;
  const topFirst = picture.structure === 'frame' ? picture.topFieldFirst : picture.structure === 'top';
  return {
    ...basebandFormat(sequence, sequence.progressiveSequence ? 'progressive' : topFirst ? 'tff' : 'bff', notes.rate),
    width,
  };
}

/** v210 has no header: its format is what the user says, or else what its first frame's MOLE does. */
export function rawFormatOf({ input, rawSize, rawRate, rawFields }: InputChoices): RawFormat | undefined {
  const sizeBytes = isV210Path(input) ? statSync(input).size : 0;
  if (!sizeBytes) return undefined;
  const sizes = rawSize
    ? [givenSize(rawSize)]
    : USUAL_SIZES.filter(([width, height]) => sizeBytes % v210FrameBytes({ width, height }) === 0);
  const frameRate = rawRate === undefined ? undefined : parseFrameRate(rawRate);
  if (rawRate !== undefined && !frameRate)
    throw new UsageError(`--raw-rate takes a frame rate such as 25 or 29.97, not "${rawRate}"`);
  if (rawSize && frameRate) return { width: sizes[0][0], height: sizes[0][1], frameRate, fieldOrder: rawFields };
  for (const [width, height] of sizes) {
    const found = formatFromMole(input, width, height);
    if (found) return { ...found, frameRate: frameRate ?? found.frameRate, fieldOrder: rawFields ?? found.fieldOrder };
  }
  throw new UsageError(
    `${input}: v210 has no header and its first frame has no MOLE, so give --raw-size and --raw-rate`,
  );
}

async function isDecodedHere({ input, program }: InputChoices): Promise<boolean> {
  if (input === '-' || isV210Path(input) || statSync(input, { throwIfNoEntry: false })?.isFIFO()) return false;
  const kind = sniff(input);
  if (!CODED_KINDS.includes(kind)) return kind === 'h261' || kind === 'h264';
  try {
    await openVideo(input, { program });
    return true;
  } catch (error) {
    if (error instanceof ForeignMediaError) return false;
    throw error;
  }
}

export async function openInput(spec: InputChoices, raw: RawFormat | undefined): Promise<EncodeInput> {
  if (!(await isDecodedHere(spec))) return openBaseband(spec.input, { raw });
  const source = await (await import('./open-frames.js')).openFrames(spec.input, { program: spec.program });
  const { name, warnings } = source;
  if (source.media) {
    warnings.push(
      `${name}: is MPEG video already, and is coded afresh; transcode reuses its decisions and keeps its sound`,
    );
  }
  return { ...framesAsInput(source), warnings, close: () => source.close() };
}

export function framesAsInput(source: FrameSource): EncodeInput {
  const { name, format, frameCount } = source;
  const frames = (async function* () {
    yield* source.frames;
  })();
  const readInto = async (target: Uint8Array): Promise<boolean> => {
    const next = await frames.next();
    if (!next.done) target.set(next.value);
    return !next.done;
  };
  return { name, format, frameCount, readInto, close: () => undefined };
}

/** An input with other frames, each of which `readInto` gives. */
export function derivedInput(input: EncodeInput, format: FrameFormat, readInto: EncodeInput['readInto']): EncodeInput {
  const { name, frameCount, warnings } = input;
  return { name, format, frameCount, warnings, readInto, seek: input.seek?.bind(input), close: () => input.close() };
}

/** The input in a format that `FrameReader` takes for this sequence. */
export async function fitted(input: EncodeInput, { chroma, width }: SequenceHeader): Promise<EncodeInput> {
  const from = input.format;
  const needed = from.width === width ? chroma : '422';
  if (from.chroma === '422' || (from.chroma === needed && from.bitDepth === 8)) return input;
  const [{ Converter }, { newMixKernel }] = await Promise.all([import('#picture'), import('#picture')]);
  const format = { ...from, chroma: needed, bitDepth: 8 } as const;
  const [converter, samples] = [new Converter(newMixKernel(), from, format), new Uint8Array(frameBytes(from))];
  return derivedInput(input, format, async (target) => {
    if (!(await input.readInto(samples))) return false;
    target.set(converter.convert(samples));
    return true;
  });
}

export interface InputChoices {
  input: string;
  program?: number;
  rawSize?: string;
  rawRate?: string;
  rawFields?: FieldOrder;
}
