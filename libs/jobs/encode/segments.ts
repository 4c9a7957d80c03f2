// A file with no old decisions is coded in segments that start with a closed GOP and meet at one buffer level.
import type { RawFormat } from '#container';
import { closingFullnessBits, type EncodeSettings, FrameReader, GopClock, openingFullnessBits } from '#mole';
import type { FrameReport, SegmentOutput } from '#pipeline/job';
import { fitted, openInput } from '#pipeline/source';
import { InputError } from '#support';
import { GopFeeder, joinBytes, type RecodedFrame, Recoder, usualGopLength, Workspace } from '#video';
import type { EncodeSpec } from './options.js';

/** Long enough that the closed GOP and the fixed level at each end cost little. */
const USUAL_SEGMENT_FRAMES = 96;

export interface EncodeShared {
  spec: EncodeSpec;
  raw?: RawFormat;
  /** Absent where the job runs in sequence. */
  settings?: EncodeSettings;
  frameCount?: number;
}

export interface EncodeSegment {
  first: number;
  end: number;
}

/** Whole GOPs. None where there would be only one. */
export function splitFrames(
  frameCount: number,
  { sequence, gopLength = usualGopLength(sequence) }: EncodeSettings,
): EncodeSegment[] {
  const count = Math.round(frameCount / Math.max(USUAL_SEGMENT_FRAMES, gopLength));
  const edge = (n: number): number =>
    n === count ? frameCount : gopLength * Math.round((n * frameCount) / count / gopLength);
  const segments = Array.from({ length: count }, (_, n) => ({ first: edge(n), end: edge(n + 1) })).filter(
    ({ first, end }) => first < end,
  );
  return segments.length > 1 ? segments : [];
}

/** A thread's kernel serves one segment after another, so that its memory is not left to the garbage collector. */
let kept: { key: string; workspace: Workspace; reader: FrameReader } | undefined;

export async function encodeSegment(
  shared: EncodeShared,
  { first, end }: EncodeSegment,
): Promise<SegmentOutput<FrameReport[]>> {
  const { spec, raw, settings, frameCount } = shared;
  if (!settings) throw new Error('a segment was planned without its settings');
  const { sequence, channel, averageBitRate } = settings;
  const input = await fitted(await openInput(spec, raw), sequence);
  try {
    const key = JSON.stringify([sequence, input.format, input.name]);
    const workspace = kept?.key === key ? kept.workspace : new Workspace(sequence);
    const reader = kept?.key === key ? kept.reader : new FrameReader(workspace, input.format, input.name);
    kept = undefined;
    const recoder = new Recoder(workspace, settings);
    const isLast = end === frameCount;
    const run = new GopFeeder(recoder, {
      frameCount: end - first,
      startFullnessBits: openingFullnessBits(settings),
      stuffToEnd: channel.constantRate && !isLast,
      endFullnessBits: isLast ? closingFullnessBits(settings, end) : openingFullnessBits(settings),
      budgetBits: channel.constantRate
        ? undefined
        : ((end - first) * averageBitRate * channel.frameRate.denominator) / channel.frameRate.numerator,
    });
    const clock = new GopClock(sequence.frameRate, first);
    const coded: RecodedFrame[] = [];
    input.seek?.(first);
    for (let n = first; n < end; n++) {
      if (!(await input.readInto(reader.input()))) {
        throw new InputError(`${input.name}: ends at frame ${n}; it has changed since the job was planned`);
      }
      const samples = reader.takeSamples();
      coded.push(...run.push({ samples, timeCode: clock.next() }));
      samples.release();
    }
    coded.push(...run.finish());
    recoder.close();
    kept = { key, workspace, reader };
    const summary = coded
      .toSorted((a, b) => a.display - b.display)
      .map(({ type, data, bufferBits, counts }) => ({
        type,
        bits: 8 * data.length,
        bufferBits: Math.round(bufferBits),
        ...counts,
      }));
    return { data: joinBytes(coded.map(({ data }) => data)), summary };
  } finally {
    input.close();
  }
}
