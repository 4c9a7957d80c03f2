// Picks out, with SIMD, the coefficients of a block that are large enough to be given a level.
import { picture } from '../picture/picture';
import { quantiserScale, scanOf } from '../picture/scan';

/** For each quantiser code and each of the four matrices, the least size that counts, in the DCT's eighths. */
const THRESHOLDS = memory.data(32 * 4 * 128, 16);
/** For each scan, byte of a mask and value of that byte: the same bits, moved to their scan positions. */
const SCAN_MASKS = memory.data(2 * 8 * 256 * 8, 16);

export function defineScanMasks(): void {
  for (let alternate = 0; alternate < 2; alternate++) {
    for (let position = 0; position < 64; position++) {
      const place = <i32>load<u8>(scanOf(alternate == 1) + position);
      const table = SCAN_MASKS + (alternate * 8 + (place >> 3)) * 2048;
      for (let byte = 0; byte < 256; byte++) {
        if ((byte >> (place & 7)) & 1) {
          store<u64>(table + byte * 8, load<u64>(table + byte * 8) | ((<u64>1) << position));
        }
      }
    }
  }
}

/** Sets the thresholds, as shares of each coefficient's step. */
export function setThresholds(intraShare: f32, nonIntraShare: f32): void {
  for (let code = 1; code < 32; code++) {
    const scale = i16x8.splat(<i16>quantiserScale(code));
    for (let at = 0; at < 512; at += 16) {
      // A step is weight * scale / 16, which in eighths is half their product.
      const share = i16x8.splat(<i16>(<f32>16384 * (at & 128 ? nonIntraShare : intraShare)));
      v128.store(
        THRESHOLDS + code * 512 + at,
        i16x8.q15mulr_sat_s(i16x8.mul(v128.load(picture.matrices + at), scale), share),
      );
    }
  }
}

@inline
function sixteenAbove(coefficients: usize, thresholds: usize, at: i32): i32 {
  const first = i16x8.gt_s(v128.load(thresholds + at), i16x8.abs(v128.load(coefficients + at)));
  const second = i16x8.gt_s(v128.load(thresholds + at, 16), i16x8.abs(v128.load(coefficients + at, 16)));
  return i8x16.bitmask(i8x16.narrow_i16x8_s(first, second)) ^ 0xffff;
}

@inline
function inScanOrder(masks: usize, sixteen: i32, quarter: i32): u64 {
  return (
    load<u64>(masks + quarter * 4096 + ((sixteen & 0xff) << 3)) |
    load<u64>(masks + quarter * 4096 + ((sixteen >> 8) << 3), 2048)
  );
}

/** A bit for each scan position whose coefficient reaches its threshold. `matrix` is one of the picture's. */
@inline
export function significantPositions(coefficients: usize, matrix: usize, code: i32): u64 {
  const thresholds = THRESHOLDS + code * 512 + (matrix - picture.matrices);
  const masks = SCAN_MASKS + ((<i32>picture.alternateScan) << 14);
  return (
    inScanOrder(masks, sixteenAbove(coefficients, thresholds, 0), 0) |
    inScanOrder(masks, sixteenAbove(coefficients, thresholds, 32), 1) |
    inScanOrder(masks, sixteenAbove(coefficients, thresholds, 64), 2) |
    inScanOrder(masks, sixteenAbove(coefficients, thresholds, 96), 3)
  );
}
