// Writing a picture's macroblocks as slices, and patching those into the bytes that were sent.
import { joinBytes, type Picture, Status } from '#video';
import type { Patch } from './frame-notes.js';

/** A patch mends a stray run of bytes. Anything longer would be hiding the stream itself in the MOLE. */
const MOST_PATCH_BYTES = 512;

/** Writes all the macroblocks that have decisions, which also gives each its count of bits. */
export function writeKnownSlices(picture: Picture, stuffingLimitBytes: number): Uint8Array {
  const statuses = picture.statuses();
  const runs: Uint8Array[] = [];
  for (let first = 0; first < statuses.length; first++) {
    if (statuses[first] === Status.missing) continue;
    const gap = statuses.indexOf(Status.missing, first);
    const end = gap < 0 ? statuses.length : gap;
    runs.push(picture.writeSlices(stuffingLimitBytes, first, end).slice());
    first = end;
  }
  return runs.length === 1 ? runs[0] : joinBytes(runs);
}

/** The patch from `written` to `sent`, unless they differ too much. Zeros cost next to nothing. */
export function patchBetween(written: Uint8Array, sent: Uint8Array): Patch | undefined {
  const shorter = Math.min(written.length, sent.length);
  let startBytes = 0;
  let endBytes = 0;
  while (startBytes < shorter && written[startBytes] === sent[startBytes]) startBytes++;
  while (
    startBytes + endBytes < shorter &&
    written[written.length - 1 - endBytes] === sent[sent.length - 1 - endBytes]
  ) {
    endBytes++;
  }
  const middle = sent.slice(startBytes, sent.length - endBytes);
  return middle.reduce((count, byte) => count + Number(byte !== 0), 0) <= MOST_PATCH_BYTES
    ? { startBytes, endBytes, middle }
    : undefined;
}

export function patched(written: Uint8Array, patch: Patch | undefined): Uint8Array {
  if (!patch) return written;
  return joinBytes([
    written.subarray(0, patch.startBytes),
    patch.middle,
    written.subarray(Math.max(written.length - patch.endBytes, 0)),
  ]);
}
