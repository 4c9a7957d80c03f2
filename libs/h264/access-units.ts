import { IDR_SLICE, type NalUnit, NON_IDR_SLICE, PICTURE_PARAMETER_SET, SEQUENCE_PARAMETER_SET } from './nal-units.js';
import { readPictureParameters, readSequenceParameters, UnsupportedH264 } from './parameter-sets.js';
import { H264SyntaxError } from './rbsp-reader.js';
import { inSamePicture, type ParameterSets, readSlice, type Slice } from './slice-header.js';

/** Damage could otherwise gather slices into one picture without end. */
const MAX_PICTURE_BYTES = 64 << 20;

function readUnit(unit: NalUnit, sets: ParameterSets): Slice | undefined {
  if (unit.type === SEQUENCE_PARAMETER_SET) {
    const sequence = readSequenceParameters(unit.payload);
    sets.sequences.set(sequence.id, sequence);
  } else if (unit.type === PICTURE_PARAMETER_SET) {
    const parameters = readPictureParameters(unit.payload);
    sets.pictures.set(parameters.id, parameters);
  }
  return unit.type === NON_IDR_SLICE || unit.type === IDR_SLICE ? readSlice(unit, sets) : undefined;
}

/**
 * Gathers slices into pictures. A unit that cannot be read is left out, and `onFault` is told why.
 * Throws UnsupportedH264 if the stream starts with a profile or tool outside Constrained Baseline; later on, that is
 * damage.
 */
export function* accessUnits(units: Iterable<NalUnit>, onFault: (cause: string) => void): Generator<Slice[]> {
  const sets: ParameterSets = { sequences: new Map(), pictures: new Map() };
  const picture = new Map<number, Slice>();
  let previous: Slice | undefined;
  let sizeBytes = 0;
  for (const unit of units) {
    let slice: Slice | undefined;
    try {
      slice = readUnit(unit, sets);
    } catch (error) {
      if (error instanceof UnsupportedH264 && previous) onFault(`a parameter set asks for ${error.message}`);
      else if (error instanceof H264SyntaxError) onFault(error.message);
      else throw error;
    }
    if (!slice || slice.isRedundant) continue;
    if (
      previous &&
      (!inSamePicture(previous, slice) || picture.has(slice.firstMacroblock) || sizeBytes > MAX_PICTURE_BYTES)
    ) {
      yield [...picture.values()];
      picture.clear();
      sizeBytes = 0;
    }
    picture.set(slice.firstMacroblock, slice);
    sizeBytes += unit.payload.length;
    previous = slice;
  }
  if (previous) yield [...picture.values()];
}
