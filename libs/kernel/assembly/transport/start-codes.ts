const LAST_SLICE_CODE: i32 = 0xaf;

@unmanaged
class StartCode {
  at: i32;
  code: i32;
  previousCode: i32;
  zerosBefore: i32;
}

@unmanaged
class ScanState {
  previousCode: i32;
  /** Zero bytes that ended the text scanned before. */
  zeros: i32;
}

/** How many zero bytes lie just before `at`; `earlier` more are taken to lie before the text. */
function zerosBefore(text: usize, at: i32, earlier: i32): i32 {
  let from = at;
  while (from >= 16 && !v128.any_true(v128.load(text + from - 16))) from -= 16;
  while (from > 0 && load<u8>(text + from - 1) == 0) from--;
  return from == 0 ? at + earlier : at - from;
}

/** A lane is set where 00 00 01 starts. */
@inline
function prefixLanes(address: usize): v128 {
  const zeros = v128.or(v128.load(address), v128.load(address, 1));
  return i8x16.eq(v128.or(zeros, v128.xor(v128.load(address, 2), i8x16.splat(1))), i8x16.splat(0));
}

@inline
function isSlice(code: i32): bool {
  return <u32>(code - 1) < <u32>LAST_SLICE_CODE;
}

/**
 * Lists the start codes that begin in the first `length` bytes of `text`, and gives their count. A slice is listed only
 * if it is the first after a header or lies above the slice before it.
 */
export function findStartCodes(text: usize, length: i32, state: ScanState, list: usize): i32 {
  let count = 0;
  let previous = state.previousCode;
  for (let block = 0; block < length; block += 32) {
    const low = prefixLanes(text + block);
    const high = prefixLanes(text + block + 16);
    if (!v128.any_true(v128.or(low, high))) continue;
    for (let lanes = i8x16.bitmask(low) | (i8x16.bitmask(high) << 16); lanes != 0; lanes &= lanes - 1) {
      const at = block + ctz(lanes);
      if (at >= length) break;
      const code = <i32>load<u8>(text + at, 3);
      if (!isSlice(code) || !isSlice(previous) || code < previous) {
        const found = changetype<StartCode>(list + count++ * offsetof<StartCode>());
        found.at = at;
        found.code = code;
        found.previousCode = previous;
        found.zerosBefore = zerosBefore(text, at, state.zeros);
      }
      previous = code;
    }
  }
  state.previousCode = previous;
  state.zeros = zerosBefore(text, length, state.zeros);
  return count;
}
