// The one Layer II frame that an instance works on. A "unit" is one sub-band of one channel: channel * 32 + sub-band.

export const SUBBANDS = 32;
export const UNITS = 2 * SUBBANDS;
/** Sub-band samples in a frame, in three parts of twelve that each have a scale factor. */
export const SLOTS = 36;
export const PARTS = 3;
export const PART_SLOTS = 12;
export const PART_BYTES = PART_SLOTS * 4;
export const ROW_BYTES = SLOTS * 4;
export const FRAME_SAMPLES = SLOTS * SUBBANDS;
/** The PCM that a frame touches: its own samples, and the filters' tail. */
const WINDOW_SAMPLES = FRAME_SAMPLES + 480;
export const LAST_SCALE_FACTOR = 62;
/** More than the largest allocation can fill, so that a lying frame reads zeros and not its neighbours. */
export const FRAME_BUFFER_BYTES = 4864;

export const FRAME_DATA: usize = memory.data(FRAME_BUFFER_BYTES + 16, 16);
/** Interleaved f32, full scale being 1. */
export const PCM: usize = memory.data(WINDOW_SAMPLES * 2 * 4, 16);
/** f32[unit][slot] */
export const SAMPLES: usize = memory.data(UNITS * ROW_BYTES, 16);
/** i32[unit][slot], from 0 to the quantiser's levels less one. Above the bound, only the first channel has them. */
export const CODES: usize = memory.data(UNITS * ROW_BYTES, 16);

const ALLOCATION: usize = memory.data(UNITS, 16);
const SCFSI: usize = memory.data(UNITS, 16);
const SCALE_FACTOR_INDEXES: usize = memory.data(UNITS * 4, 16);
const SCALE_FACTORS: usize = memory.data(64 * 4, 16);

// ISO/IEC 11172-3 table B.2 and 13818-3 table B.1 use these rows: the allocation field's width, then its levels from 1
// up.
const ROW_LENGTH = 16;
// prettier-ignore
const ALLOCATION_ROWS: usize = memory.data<u16>([
  4, 3, 7, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 16383, 32767, 65535,
  4, 3, 5, 7, 9, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 65535,
  3, 3, 5, 7, 9, 15, 31, 65535, 0, 0, 0, 0, 0, 0, 0, 0,
  2, 3, 5, 65535, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
  4, 3, 5, 9, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 16383, 32767,
  3, 3, 5, 9, 15, 31, 63, 127, 0, 0, 0, 0, 0, 0, 0, 0,
  4, 3, 5, 7, 9, 15, 31, 63, 127, 255, 511, 1023, 2047, 4095, 8191, 16383,
  2, 3, 5, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
]);
/** Each table's sblimit, then its row for each sub-band. */
// prettier-ignore
const ALLOCATION_TABLES: usize = memory.data<u8>([
  27, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 0, 0, 0, 0, // B.2a
  30, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 3, 3, 3, 3, 0, // B.2b
  8, 4, 4, 5, 5, 5, 5, 5, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, // B.2c
  12, 4, 4, 5, 5, 5, 5, 5, 5, 5, 5, 5, 5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, // B.2d
  30, 6, 6, 6, 6, 5, 5, 5, 5, 5, 5, 5, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 0, // half sample rates
]);

let table: usize = 0;
export let channels: i32 = 0;
export let sblimit: i32 = 0;
/** From this sub-band up, the channels share their allocation and codes (intensity stereo). */
export let bound: i32 = 0;
export let hasCrc: bool = false;

/** Sets what the frame's header implies. */
export function configure(tableIndex: i32, channelCount: i32, firstSharedSubband: i32, crc: bool): void {
  table = ALLOCATION_TABLES + tableIndex * SUBBANDS;
  sblimit = load<u8>(table);
  channels = channelCount;
  bound = min(firstSharedSubband, sblimit);
  hasCrc = crc;
}

export function prepareScaleFactors(): void {
  for (let index = 0; index < 64; index++) store<f32>(SCALE_FACTORS + index * 4, <f32>Math.pow(2, 1 - <f64>index / 3));
}

@inline
export function unitOf(channel: i32, subband: i32): i32 {
  return channel * SUBBANDS + subband;
}

/** How many channels of a sub-band have an allocation and codes of their own. */
@inline
export function codedChannels(subband: i32): i32 {
  return subband < bound ? channels : 1;
}

@inline
function rowOf(unit: i32): usize {
  return ALLOCATION_ROWS + <usize>load<u8>(table + (unit & (SUBBANDS - 1)), 1) * ROW_LENGTH * 2;
}

@inline
export function allocationBits(unit: i32): i32 {
  return load<u16>(rowOf(unit));
}

/** The quantiser's levels for an allocation, or 0 for none. */
@inline
export function levelsFor(unit: i32, allocation: i32): i32 {
  return allocation ? <i32>load<u16>(rowOf(unit) + allocation * 2) : 0;
}

/** Table B.4: with 3, 5 or 9 levels, three samples share one code word. */
@inline
export function isGrouped(levels: i32): bool {
  return levels <= 9 && levels != 7;
}

/** The bits that three samples take. */
@inline
export function tripletBits(levels: i32): i32 {
  return isGrouped(levels) ? 32 - clz(levels * levels * levels) : 3 * (32 - clz(levels));
}

@inline
export function allocationOf(unit: i32): i32 {
  return load<u8>(ALLOCATION + unit);
}

@inline
export function setAllocation(unit: i32, allocation: i32): void {
  store<u8>(ALLOCATION + unit, allocation);
}

@inline
export function clearAllocation(): void {
  memory.fill(ALLOCATION, 0, UNITS);
}

@inline
export function levelsOf(unit: i32): i32 {
  return levelsFor(unit, allocationOf(unit));
}

@inline
export function scfsiOf(unit: i32): i32 {
  return load<u8>(SCFSI + unit);
}

@inline
export function setScfsi(unit: i32, scfsi: i32): void {
  store<u8>(SCFSI + unit, scfsi);
}

/**
 * Whether a part has a scale factor of its own. scfsi 0: all do; 1: the first and third; 2: the first; 3: the first
 * two.
 */
@inline
export function sendsScaleFactor(scfsi: i32, part: i32): bool {
  return part == 0 || scfsi == 0 || scfsi == (part == 1 ? 3 : 1);
}

@inline
export function scaleFactorCount(scfsi: i32): i32 {
  if (scfsi == 0) return 3;
  return scfsi == 2 ? 1 : 2;
}

@inline
export function scaleIndexOf(unit: i32, part: i32): i32 {
  return load<u8>(SCALE_FACTOR_INDEXES + unit * 4 + part);
}

@inline
export function setScaleIndex(unit: i32, part: i32, index: i32): void {
  store<u8>(SCALE_FACTOR_INDEXES + unit * 4 + part, index);
}

@inline
export function scaleFactor(index: i32): f32 {
  return load<f32>(SCALE_FACTORS + index * 4);
}

/** Where a part of a unit starts in SAMPLES or CODES. */
@inline
export function partOffset(unit: i32, part: i32): usize {
  return unit * ROW_BYTES + part * PART_BYTES;
}
