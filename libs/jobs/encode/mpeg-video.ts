import type { RawFormat } from '#container';
import { VideoSideFileReader } from '#mole';
import {
  type Destination,
  type Encoded,
  encodeFrames,
  type EncodeInput,
  openInput,
  writeEncoded,
} from '#pipeline/encode';
import type { JoinContext, SegmentOutput } from '#pipeline/job';
import { type CodedSummary, type Joiner, unpackFrames } from '#pipeline/join';
import type { EncodedTrack } from '#pipeline/sound';
import type { EncodeSpec } from './options.js';
import type { EncodeReport } from './report.js';
import type { EncodeShared } from './segments.js';
import { soundEncodeOptions } from './sound.js';

async function codeInSequence(
  spec: EncodeSpec,
  raw: RawFormat | undefined,
  destination: Destination,
  context: JoinContext,
): Promise<Encoded> {
  const side = spec.side === undefined ? undefined : new VideoSideFileReader(spec.side);
  let opened: EncodeInput | undefined;
  try {
    opened = await openInput(spec, raw);
    return await encodeFrames(opened, spec, destination, context, side);
  } finally {
    opened?.close();
    side?.close();
  }
}

async function openAudio(spec: EncodeSpec): Promise<EncodedTrack | undefined> {
  if (spec.audio === undefined) return undefined;
  const { encodeSoundTrack } = await import('#pipeline/sound');
  return encodeSoundTrack(spec.audio, soundEncodeOptions(spec));
}

export async function encodeMpegVideo(
  spec: EncodeSpec,
  { raw, settings }: EncodeShared,
  outputs: AsyncIterable<SegmentOutput<CodedSummary>>,
  context: JoinContext,
): Promise<EncodeReport> {
  const { output, force, durable, muxRate } = spec;
  const track = await openAudio(spec);
  const destination = { output, force, durable, muxRate, sideTracks: track && [track] };
  const joinSegments = async (joiner: Joiner): Promise<void> => {
    for await (const segment of outputs) {
      for (const frame of unpackFrames(segment, joiner.frameCount)) joiner.add(frame);
    }
    joiner.endSequence();
  };
  const encoded = await (settings
    ? writeEncoded(settings, destination, joinSegments)
    : codeInSequence(spec, raw, destination, context));
  const sound = track?.result();
  const warnings = [...encoded.warnings, ...(sound?.warnings ?? [])];
  return { type: 'encode', output, ...encoded, ...(sound && { sound: sound.report }), warnings };
}
