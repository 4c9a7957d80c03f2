// Shares out the cells' messages among the macroblocks' records and the picture data. What does not fit in its own
// place goes to the pool: the room that the cells have left, from the last cell backwards. `spans` gives each
// macroblock of the frame two words: its record's offset in `records`, and its length.
import { COUNT_AT, LENGTH_AT, MESSAGE_BYTES, messageOf, ROOM_AT, SLOT_AT, SLOTS_AT, SYNC_AT, SYNC_CODE } from './cells';
import { isValidCell, studio } from './studio';

const ROOM_BYTES = MESSAGE_BYTES - ROOM_AT;
export const SLOT_BYTES = 4;
/** In the length byte: the room ends with the pool address (3 bytes) and the length (2) of the rest of the record. */
const SPILLS = 0x80;
const POINTER_BYTES = 5;
const POINTER_AT = MESSAGE_BYTES - POINTER_BYTES;
/** The picture data starts with its version and then its whole length. */
const DATA_LENGTH_AT = 1;

const LENGTH_FIELD = memory.data(4);
const SLOTS_SEEN = memory.data(256);

let poolCell = 0;
let poolAt = 0;

function enterPoolCell(cell: i32): void {
  poolCell = cell;
  poolAt = cell < 0 ? 0 : ROOM_AT + ((<i32>load<u8>(messageOf(cell), LENGTH_AT)) & ~SPILLS);
}

/** Copies to or from the pool. False if the pool ends first, or if reading meets a cell that is not valid. */
function transfer(bytes: usize, length: i32, writing: bool): bool {
  while (length > 0) {
    if (poolCell < 0 || (!writing && !isValidCell(poolCell))) return false;
    const count = min(length, MESSAGE_BYTES - poolAt);
    if (writing) memory.copy(messageOf(poolCell) + poolAt, bytes, count);
    else memory.copy(bytes, messageOf(poolCell) + poolAt, count);
    bytes += count;
    length -= count;
    poolAt += count;
    if (poolAt == MESSAGE_BYTES) enterPoolCell(poolCell - 1);
  }
  return true;
}

@inline
function hasCell(column: i32, row: i32): bool {
  return column < studio.cellColumns && row < studio.cellRows;
}

@inline
function spanOfCell(spans: usize, columns: i32, cell: i32): usize {
  return spans + 8 * ((cell / studio.cellColumns) * columns + (cell % studio.cellColumns));
}

function fillOwnRoom(message: usize, record: usize, length: i32): void {
  store<u8>(message, length > ROOM_BYTES ? ROOM_BYTES | SPILLS : length, LENGTH_AT);
  memory.copy(message + ROOM_AT, record, length > ROOM_BYTES ? ROOM_BYTES - POINTER_BYTES : length);
}

function spill(message: usize, record: usize, length: i32): bool {
  const rest = length - (ROOM_BYTES - POINTER_BYTES);
  store<i32>(message, max(poolCell, 0) * MESSAGE_BYTES + poolAt, POINTER_AT);
  const fits = transfer(record + length - rest, rest, true);
  store<u16>(message, fits ? rest : 0, POINTER_AT + 3);
  return fits;
}

/**
 * Makes every message but for its check. Gives the number of records that are cut short, or -1 if the picture data is.
 */
export function packRooms(
  records: usize,
  spans: usize,
  columns: i32,
  rows: i32,
  data: usize,
  dataLength: i32,
  slots: i32,
  count: i32,
): i32 {
  memory.fill(studio.messages, 0, studio.cellCount * MESSAGE_BYTES);
  for (let cell = 0; cell < studio.cellCount; cell++) {
    const message = messageOf(cell);
    const span = spanOfCell(spans, columns, cell);
    store<u8>(message, SYNC_CODE, SYNC_AT);
    store<u8>(message, slots, SLOTS_AT);
    store<u16>(message, count + cell, COUNT_AT);
    store<i32>(message, load<i32>(data + SLOT_BYTES * (cell % slots)), SLOT_AT);
    fillOwnRoom(message, records + load<i32>(span), load<i32>(span, 4));
  }
  enterPoolCell(studio.cellCount - 1);
  if (!transfer(data + SLOT_BYTES * slots, dataLength - SLOT_BYTES * slots, true)) return -1;
  let cutShort = 0;
  for (let row = 0, span = spans; row < rows; row++) {
    for (let column = 0; column < columns; column++, span += 8) {
      if (hasCell(column, row)) continue;
      if (!transfer(span + 4, 2, true) || !transfer(records + load<i32>(span), load<i32>(span, 4), true)) cutShort++;
    }
  }
  for (let cell = studio.cellCount - 1; cell >= 0; cell--) {
    if (!(load<u8>(messageOf(cell), LENGTH_AT) & SPILLS)) continue;
    const span = spanOfCell(spans, columns, cell);
    if (!spill(messageOf(cell), records + load<i32>(span), load<i32>(span, 4))) cutShort++;
  }
  return cutShort;
}

/** Puts the picture data together from whichever copies survive, in up to 64 KB at `data`. Gives its length, or 0. */
export function unpackPictureData(data: usize): i32 {
  memory.fill(SLOTS_SEEN, 0, 256);
  let slots = 0;
  let seen = 0;
  for (let cell = 0; cell < studio.cellCount && (seen < slots || !slots); cell++) {
    if (!isValidCell(cell)) continue;
    slots = load<u8>(messageOf(cell), SLOTS_AT);
    const slot = cell % slots;
    if (load<u8>(SLOTS_SEEN + slot)) continue;
    store<u8>(SLOTS_SEEN + slot, 1);
    store<i32>(data + SLOT_BYTES * slot, load<i32>(messageOf(cell), SLOT_AT));
    seen++;
  }
  if (!slots || seen < slots) return 0;
  const length = <i32>load<u16>(data, DATA_LENGTH_AT);
  enterPoolCell(studio.cellCount - 1);
  return transfer(data + SLOT_BYTES * slots, length - SLOT_BYTES * slots, false) ? length : 0;
}

function unpackOwnRecord(message: usize, to: usize, capacity: i32): i32 {
  const length = <i32>load<u8>(message, LENGTH_AT);
  if (capacity < MESSAGE_BYTES) return 0;
  for (let at = 0; at < MESSAGE_BYTES; at += 16) v128.store(to + at, v128.load(message + at, ROOM_AT));
  if (!(length & SPILLS)) return length;
  const own = ROOM_BYTES - POINTER_BYTES;
  const rest = <i32>load<u16>(message, POINTER_AT + 3);
  const address = load<i32>(message, POINTER_AT) & 0xffffff;
  poolCell = address / MESSAGE_BYTES;
  poolAt = address % MESSAGE_BYTES;
  return poolCell < studio.cellCount && own + rest <= capacity && transfer(to + own, rest, false) ? own + rest : own;
}

/**
 * Follows `unpackPictureData`. A record that is lost gets no length. Gives the length of them all, at most `capacity`.
 */
export function unpackRecords(records: usize, capacity: i32, spans: usize, columns: i32, rows: i32): i32 {
  memory.fill(spans, 0, 8 * columns * rows);
  let filled = 0;
  let intact = true;
  for (let row = 0, span = spans; row < rows; row++) {
    for (let column = 0; column < columns && intact; column++, span += 8) {
      if (hasCell(column, row)) continue;
      intact = transfer(LENGTH_FIELD, 2, false);
      const length = <i32>load<u16>(LENGTH_FIELD);
      intact = intact && length <= capacity - filled && transfer(records + filled, length, false);
      if (!intact) break;
      store<i32>(span, filled);
      store<i32>(span, length, 4);
      filled += length;
    }
  }
  for (let cell = 0; cell < studio.cellCount; cell++) {
    if (!isValidCell(cell)) continue;
    const span = spanOfCell(spans, columns, cell);
    const length = unpackOwnRecord(messageOf(cell), records + filled, capacity - filled);
    store<i32>(span, filled);
    store<i32>(span, length, 4);
    filled += length;
  }
  return filled;
}
