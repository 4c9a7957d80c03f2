// The polyphase filter bank: pcm[32t + n] += samples[k][t] * prototype(n) * cos((2k + 1)(n + 16) pi / 64).
// Analysis is its transpose, so it has no delay: a frame's 36 slots come from the 1632 samples that they were added to.
// Vectors run along time. Every stage is then a weighted sum of rows of 36 slots, which `combine` does from a table.
import { channels, PCM, ROW_BYTES, SAMPLES, SLOTS, SUBBANDS } from './frame';
import { prototype, WINDOW_TAPS } from './window';

const TERMS = 16;
const HALF = SUBBANDS / 2;
/** A term is a weight (f32) and the offset of the row that it multiplies. */
const TERM_BYTES = 8;
const SUM_BYTES = TERMS * TERM_BYTES;
const HISTORY_BYTES = 16 * 4;
/** A row with room for the slots that the window reaches back, or forward, to. */
const LONG_ROW_BYTES = HISTORY_BYTES + ROW_BYTES;
const LONG_ROWS_BYTES = SUBBANDS * LONG_ROW_BYTES;

const SYNTHESIS_DCT: usize = memory.data(SUBBANDS * SUM_BYTES, 16);
const SYNTHESIS_WINDOW: usize = memory.data(SUBBANDS * SUM_BYTES, 16);
const ANALYSIS_WINDOW: usize = memory.data(SUBBANDS * SUM_BYTES, 16);
const ANALYSIS_DCT: usize = memory.data(SUBBANDS * SUM_BYTES, 16);
const COSINES: usize = memory.data(128 * 4, 16);
const TERM_COUNTS: usize = memory.data(SUBBANDS, 16);

/** Each channel's cosine sums, which are the synthesis's only state. */
const MATRIXED: usize = memory.data(2 * LONG_ROWS_BYTES, 16);
const PHASES: usize = memory.data(LONG_ROWS_BYTES, 16);
const ROWS: usize = memory.data(SUBBANDS * ROW_BYTES, 16);
const MORE_ROWS: usize = memory.data(SUBBANDS * ROW_BYTES, 16);

function setTerm(table: usize, sum: i32, term: i32, weight: f32, offset: i32): void {
  store<f32>(table + sum * SUM_BYTES + term * TERM_BYTES, weight);
  store<i32>(table + sum * SUM_BYTES + term * TERM_BYTES, offset, 4);
}

function cosine(subband: i32, row: i32): f32 {
  return load<f32>(COSINES + (((2 * subband + 1) * row) & 127) * 4);
}

export function prepareFilterBank(): void {
  for (let n = 0; n < 128; n++) store<f32>(COSINES + n * 4, <f32>Math.cos((n * Math.PI) / 64));
  // Even rows need only the sums of sub-bands k and 31 - k, and odd rows their differences.
  for (let row = 0; row < SUBBANDS; row++) {
    for (let k = 0; k < HALF; k++) {
      const half = row & 1 ? SUBBANDS - 1 - k : k;
      setTerm(SYNTHESIS_DCT, row, k, cosine(k, row), half * ROW_BYTES);
      setTerm(ANALYSIS_DCT, half, row >> 1, cosine(k, row) / <f32>SUBBANDS, row * ROW_BYTES);
    }
  }
  for (let tap = 0; tap < WINDOW_TAPS; tap++) {
    // The cosine's symmetries fold n + 16 into a row below 32; at 32 it is zero.
    const turn = (tap + 16) & 127;
    const angle = min(turn, 128 - turn);
    if (angle == SUBBANDS) continue;
    const row = min(angle, 64 - angle);
    const weight = angle > SUBBANDS ? -prototype(tap) : prototype(tap);
    const phase = tap & (SUBBANDS - 1);
    const lag = tap / SUBBANDS;
    setTerm(SYNTHESIS_WINDOW, phase, lag, weight, row * LONG_ROW_BYTES + HISTORY_BYTES - lag * 4);
    const term = load<u8>(TERM_COUNTS + row);
    store<u8>(TERM_COUNTS + row, term + 1);
    setTerm(ANALYSIS_WINDOW, row, term, weight, phase * LONG_ROW_BYTES + lag * 4);
  }
}

/** Makes 32 rows, each the weighted sum of 16 rows of `source`. */
function combine(table: usize, source: usize, target: usize, targetStride: usize): void {
  for (let term = table; term < table + SUBBANDS * SUM_BYTES; target += targetStride) {
    let a = f32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    let e = a;
    let f = a;
    let g = a;
    let h = a;
    let i = a;
    const end = term + SUM_BYTES;
    do {
      const weight = v128.load32_splat(term);
      const row = source + load<u32>(term, 4);
      a = f32x4.add(a, f32x4.mul(weight, v128.load(row)));
      b = f32x4.add(b, f32x4.mul(weight, v128.load(row, 16)));
      c = f32x4.add(c, f32x4.mul(weight, v128.load(row, 32)));
      d = f32x4.add(d, f32x4.mul(weight, v128.load(row, 48)));
      e = f32x4.add(e, f32x4.mul(weight, v128.load(row, 64)));
      f = f32x4.add(f, f32x4.mul(weight, v128.load(row, 80)));
      g = f32x4.add(g, f32x4.mul(weight, v128.load(row, 96)));
      h = f32x4.add(h, f32x4.mul(weight, v128.load(row, 112)));
      i = f32x4.add(i, f32x4.mul(weight, v128.load(row, 128)));
      term += TERM_BYTES;
    } while (term < end);
    v128.store(target, a);
    v128.store(target, b, 16);
    v128.store(target, c, 32);
    v128.store(target, d, 48);
    v128.store(target, e, 64);
    v128.store(target, f, 80);
    v128.store(target, g, 96);
    v128.store(target, h, 112);
    v128.store(target, i, 128);
  }
}

/** Row k becomes the sum of rows k and 31 - k, and row 31 - k their difference. */
function butterflies(source: usize, target: usize): void {
  for (let k = 0; k < HALF; k++) {
    const low = <usize>(k * ROW_BYTES);
    const high = <usize>((SUBBANDS - 1 - k) * ROW_BYTES);
    for (let at: usize = 0; at < <usize>ROW_BYTES; at += 16) {
      const a = v128.load(source + low + at);
      const b = v128.load(source + high + at);
      v128.store(target + low + at, f32x4.add(a, b));
      v128.store(target + high + at, f32x4.sub(a, b));
    }
  }
}

export function resetSynthesis(): void {
  memory.fill(MATRIXED, 0, 2 * LONG_ROWS_BYTES);
}

/** SAMPLES to 1152 samples in each of PCM's channels. */
export function synthesise(pcmChannels: i32): void {
  const slotBytes = <usize>(SUBBANDS * pcmChannels * 4);
  for (let channel = 0; channel < pcmChannels; channel++) {
    const matrixed = MATRIXED + channel * LONG_ROWS_BYTES;
    for (let row = matrixed; row < matrixed + LONG_ROWS_BYTES; row += LONG_ROW_BYTES) {
      for (let at = row; at < row + HISTORY_BYTES; at += 16) v128.store(at, v128.load(at, ROW_BYTES));
    }
    butterflies(SAMPLES + min(channel, channels - 1) * SUBBANDS * ROW_BYTES, ROWS);
    combine(SYNTHESIS_DCT, ROWS, matrixed + HISTORY_BYTES, LONG_ROW_BYTES);
    combine(SYNTHESIS_WINDOW, matrixed, ROWS, ROW_BYTES);
    for (let phase = 0; phase < SUBBANDS; phase++) {
      let target = PCM + (phase * pcmChannels + channel) * 4;
      for (let at = ROWS + phase * ROW_BYTES, end = at + ROW_BYTES; at < end; at += 16, target += 4 * slotBytes) {
        store<u32>(target, load<u32>(at));
        store<u32>(target + slotBytes, load<u32>(at, 4));
        store<u32>(target + 2 * slotBytes, load<u32>(at, 8));
        store<u32>(target + 3 * slotBytes, load<u32>(at, 12));
      }
    }
  }
}

/** The window in PCM to SAMPLES. */
export function analyse(pcmChannels: i32): void {
  const slotBytes = <usize>(SUBBANDS * pcmChannels * 4);
  for (let channel = 0; channel < pcmChannels; channel++) {
    for (let phase = 0; phase < SUBBANDS; phase++) {
      let source = PCM + (phase * pcmChannels + channel) * 4;
      for (
        let at = PHASES + phase * LONG_ROW_BYTES, end = at + (SLOTS + TERMS - 1) * 4;
        at < end;
        at += 12, source += 3 * slotBytes
      ) {
        store<u32>(at, load<u32>(source));
        store<u32>(at, load<u32>(source + slotBytes), 4);
        store<u32>(at, load<u32>(source + 2 * slotBytes), 8);
      }
    }
    combine(ANALYSIS_WINDOW, PHASES, ROWS, ROW_BYTES);
    combine(ANALYSIS_DCT, ROWS, MORE_ROWS, ROW_BYTES);
    butterflies(MORE_ROWS, SAMPLES + channel * SUBBANDS * ROW_BYTES);
  }
}
