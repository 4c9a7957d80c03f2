import { type CodedInput, joinBytes, type SequenceHeader } from '#video';
import { VideoMoleDecoder } from './decoder.js';
import { VideoMoleEncoder } from './encoder.js';
import { MoleFinder } from './frame-reader.js';
import { roomyRate, settingsFor } from './settings.js';

const NAME = 'the baseband';

/** Decodes frames to baseband with a MOLE, and gives the stream that is coded from those samples alone. */
export function throughMole(sequence: SequenceHeader, frames: Iterable<CodedInput>): Uint8Array {
  const fieldOrder = sequence.progressiveSequence ? 'progressive' : 'tff';
  const decoder = new VideoMoleDecoder(sequence, { rate: roomyRate(sequence, sequence.bitRate), fieldOrder });
  const { format } = decoder;
  const parts: Uint8Array[] = [];
  let encoder: VideoMoleEncoder | undefined;
  for (const samples of decoder.decode(frames)) {
    encoder ??= new VideoMoleEncoder(
      format, settingsFor(format, new MoleFinder(format, NAME).find(samples), {}, NAME), (bytes) => parts.push(bytes), NAME,
    );
    encoder.input().set(samples);
    encoder.push();
  }
  encoder?.finish();
  return joinBytes(parts);
}
