// The output takes its format and rate from the first MOLE in the input, which need not be in its first frame.
import { canCarryMole, type FrameNotes, MoleFinder } from '#mole';
import { frameBytes } from '#support';
import { derivedInput, type EncodeInput } from './encode-input.js';

/** A pipe is read ahead by at most this much. */
const LOOK_AHEAD_BYTES = 64 << 20;
/** A file is sampled evenly, at most so often and at most so many times. */
const LEAST_SAMPLING_STEP = 8;
const MOST_SAMPLES = 250;

/** Gives the notes that it finds, and the input again from its first frame. */
export async function findFirstMole(input: EncodeInput): Promise<{ notes?: FrameNotes; input: EncodeInput }> {
  const { format, frameCount, name } = input;
  if (!canCarryMole(format)) return { input };
  const finder = new MoleFinder(format, name);
  const sizeBytes = frameBytes(format);
  let notes: FrameNotes | undefined;
  if (input.seek && frameCount !== undefined) {
    const samples = new Uint8Array(sizeBytes);
    const step = Math.max(LEAST_SAMPLING_STEP, Math.ceil(frameCount / MOST_SAMPLES));
    for (let frame = 0; frame < frameCount && !notes; frame += step) {
      input.seek(frame);
      if (await input.readInto(samples)) notes = finder.find(samples);
    }
    input.seek(0);
    return { notes, input };
  }
  const held: Uint8Array[] = [];
  let ended = false;
  while (!notes && !ended && held.length * sizeBytes < LOOK_AHEAD_BYTES) {
    const samples = new Uint8Array(sizeBytes);
    ended = !(await input.readInto(samples));
    if (!ended) notes = finder.find(held[held.push(samples) - 1]);
  }
  const readInto: EncodeInput['readInto'] = (target) => {
    const samples = held.shift();
    if (samples) target.set(samples);
    return samples !== undefined || (!ended && input.readInto(target));
  };
  return { notes, input: derivedInput(input, format, readInto) };
}
