// A patch is the difference (exclusive or) between a frame and what its decisions and codes pack to. That is its
// ancillary data, and its CRC if that is wrong. It is a list of runs, each led by a byte: below 0x80, that many bytes
// and one more follow; otherwise its low 7 bits and the next byte count the repeats of the byte after them.

const REPEAT = 0x80;
const MAX_LITERALS = 128;
const MIN_REPEATS = 4;

export function makePatch(frame: Uint8Array, packed: Uint8Array): Uint8Array {
  let end = frame.length;
  while (end > 0 && frame[end - 1] === packed[end - 1]) end--;
  const runs: number[] = [];
  let literalHead = -1;
  for (let at = 0; at < end;) {
    const value = frame[at] ^ packed[at];
    let repeats = 1;
    while (at + repeats < end && (frame[at + repeats] ^ packed[at + repeats]) === value) repeats++;
    if (repeats >= MIN_REPEATS) {
      runs.push(REPEAT | (repeats >> 8), repeats & 0xff, value);
      literalHead = -1;
      at += repeats;
      continue;
    }
    if (literalHead >= 0 && runs[literalHead] < MAX_LITERALS - 1) runs[literalHead]++;
    else literalHead = runs.push(0) - 1;
    runs.push(value);
    at++;
  }
  return Uint8Array.from(runs);
}

export function applyPatch(frame: Uint8Array, patch: Uint8Array): void {
  let at = 0;
  for (let next = 0; next < patch.length && at < frame.length;) {
    const head = patch[next++];
    if (head < REPEAT) {
      for (let count = 0; count <= head; count++) frame[at++] ^= patch[next++];
      continue;
    }
    const end = Math.min(at + (((head - REPEAT) << 8) | patch[next++]), frame.length);
    const value = patch[next++];
    if (value === 0) at = end;
    while (at < end) frame[at++] ^= value;
  }
}
