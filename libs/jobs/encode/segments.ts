// A file with no old decisions is coded in segments that start with a closed GOP and meet at one buffer fullness.
import type { RawFormat } from '#container';
import { closingFullnessBits, type EncodeSettings, FrameReader, openingFullnessBits } from '#mole';
import { fitted, GopClock, openInput } from '#pipeline/encode';
import type { SegmentOutput } from '#pipeline/job';
import { type CodedSummary, packFrames } from '#pipeline/join';
import { chooseCuts, runsBetween, type SegmentContext, withSegmentContext } from '#pipeline/segment';
import { InputError } from '#support';
import { GopFeeder, type RecodedFrame, Recoder, type RunBudget, usualGopLength } from '#video';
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
  const even = Array.from({ length: count }, (_, n) => gopLength * Math.round((n * frameCount) / count / gopLength));
  const candidates = even.map((at) => ({ at, leastFrames: 1 }));
  const whole = { first: 0, end: frameCount };
  const segments = runsBetween(chooseCuts(candidates, whole, 1), whole);
  return segments.length > 1 ? segments : [];
}

function budgetOf(settings: EncodeSettings, { first, end }: EncodeSegment, isLast: boolean): RunBudget {
  const { constantRate, frameRate } = settings.channel;
  const averageBits = ((end - first) * settings.averageBitRate * frameRate.denominator) / frameRate.numerator;
  return {
    frameCount: end - first,
    startFullnessBits: openingFullnessBits(settings),
    stuffToEnd: constantRate && !isLast,
    endFullnessBits: isLast ? closingFullnessBits(settings, end) : openingFullnessBits(settings),
    budgetBits: constantRate ? undefined : averageBits,
  };
}

export async function encodeSegment(
  shared: EncodeShared,
  segment: EncodeSegment,
): Promise<SegmentOutput<CodedSummary>> {
  const { spec, raw, settings, frameCount } = shared;
  if (!settings) throw new Error('a segment was planned without its settings');
  const { sequence } = settings;
  const { first, end } = segment;
  const input = await fitted(await openInput(spec, raw), sequence);
  const code = async (context: SegmentContext): Promise<RecodedFrame[]> => {
    const workspace = context.workspaceOf(sequence);
    const reader = context.tool('reader', () => new FrameReader(workspace, input.format, input.name));
    const recoder = new Recoder(workspace, settings);
    const feeder = new GopFeeder(recoder, budgetOf(settings, segment, end === frameCount));
    const clock = new GopClock(sequence.frameRate, first);
    const coded: RecodedFrame[] = [];
    input.seek?.(first);
    for (let n = first; n < end; n++) {
      if (!(await input.readInto(reader.input()))) {
        throw new InputError(`${input.name}: ends at frame ${n}; it has changed since the job was planned`);
      }
      const samples = reader.takeSamples();
      coded.push(...feeder.push({ samples, timeCode: clock.next() }));
      samples.release();
    }
    coded.push(...feeder.finish());
    recoder.close();
    return coded;
  };
  try {
    return packFrames(await withSegmentContext([sequence, input.format, input.name], code), true);
  } finally {
    input.close();
  }
}
