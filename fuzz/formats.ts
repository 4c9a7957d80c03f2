// Mutations that know a format. Those of checked data make the check good again, or the parser behind it would never be
// reached.
import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { sealSection } from '../libs/container/payload/crc.js';
import {
  type Dice,
  mutateBytes,
  mutateFirstLine,
  mutateInPlace,
  mutateUnits,
  mutateWords,
  type Mutator,
} from './mutate.js';

const PACKET_BYTES = 188;
/** Where a packet's table starts, after its header and a pointer of 0. */
const SECTION_AT = 5;
const INDEX_HEADER_BYTES = 16;
const INDEX_RECORD_BYTES = 44;
const SIDE_HEADER_BYTES = 12;
const SIDE_END_BYTES = 8;

function either(...mutators: Mutator[]): Mutator {
  return (data, dice) => dice.pick(mutators)(data, dice);
}

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

/** Changes every copy of one of the programme tables in the same way. */
function mutateTables(data: Buffer, dice: Dice): Buffer {
  const copy = Buffer.from(data);
  const packets = Array.from({ length: copy.length / PACKET_BYTES }, (_, n) =>
    copy.subarray(n * PACKET_BYTES, (n + 1) * PACKET_BYTES),
  );
  const tableId = dice.pick([0, 2, 2, 0x42]);
  const tables = packets.filter(
    (packet) => packet[1] & 0x40 && !(packet[3] & 0x20) && packet[4] === 0 && packet[SECTION_AT] === tableId,
  );
  if (!tables.length) return copy;
  const section = Buffer.from(tables[0].subarray(SECTION_AT, SECTION_AT + 3 + tables[0][SECTION_AT + 2]));
  for (let n = dice.size(3); n > 0; n--) section[3 + dice.below(section.length - 3)] = dice.size(256) - 1;
  for (const packet of tables) packet.set(sealSection(section), SECTION_AT);
  return copy;
}

function mutateIndexSummary(data: Buffer, dice: Dice): Buffer {
  const end = INDEX_HEADER_BYTES + data.readUInt32LE(INDEX_HEADER_BYTES - 4);
  const summary = mutateWords(data.subarray(INDEX_HEADER_BYTES, end), dice);
  const head = Buffer.concat([data.subarray(0, INDEX_HEADER_BYTES - 4), words(summary.length), summary, words(0)]);
  return Buffer.concat([sealSection(head), data.subarray(end + 4)]);
}

function mutateIndexRecords(data: Buffer, dice: Dice): Buffer {
  const start = INDEX_HEADER_BYTES + data.readUInt32LE(INDEX_HEADER_BYTES - 4) + 4;
  const records = mutateInPlace(data.subarray(start), dice);
  for (let end = INDEX_RECORD_BYTES - 1; end < records.length; end += INDEX_RECORD_BYTES) {
    records[end] = records.subarray(end + 1 - INDEX_RECORD_BYTES, end).reduce((sum, byte) => sum + byte, 1);
  }
  return Buffer.concat([data.subarray(0, start), records]);
}

function mutateSideRecord(data: Buffer, dice: Dice): Buffer {
  const starts: number[] = [];
  for (let at = SIDE_HEADER_BYTES; at < data.length - SIDE_END_BYTES; at += 8 + data.readUInt32LE(at)) starts.push(at);
  const start = dice.below(4) ? dice.pick(starts) : starts[0];
  const end = start + 8 + data.readUInt32LE(start);
  const record = deflateRawSync(mutateInPlace(inflateRawSync(data.subarray(start + 8, end)), dice));
  return Buffer.concat([data.subarray(0, start), words(record.length, crc32(record)), record, data.subarray(end)]);
}

function mutateSoundRecords(data: Buffer, dice: Dice): Buffer {
  const checked = mutateInPlace(data.subarray(0, -4), dice);
  return Buffer.concat([checked, words(crc32(checked)).reverse()]);
}

function mutateFrames(data: Buffer, dice: Dice): Buffer {
  const first = data.indexOf('FRAME\n');
  return mutateUnits(data, dice, data.indexOf('FRAME\n', first + 1) - first, first);
}

/** Weakens some of the soft bits, and turns half of those over. */
function fade(data: Buffer, dice: Dice): Buffer {
  const copy = Buffer.from(data);
  for (let n = dice.size(data.length / 50); n > 0; n--) copy[dice.below(copy.length)] = dice.below(9) - 4;
  return copy;
}

export const mutateTransport = either(mutateBytes, mutateInPlace, mutateTables, (data, dice) =>
  mutateUnits(data, dice, PACKET_BYTES),
);
export const mutateIndex = either(mutateBytes, mutateIndexSummary, mutateIndexRecords);
export const mutateVideoSide = either(mutateBytes, mutateSideRecord, mutateSideRecord, mutateSideRecord);
export const mutateSoundSide = either(mutateBytes, mutateSoundRecords, mutateSoundRecords);
export const mutateY4m = either(mutateBytes, mutateInPlace, mutateFirstLine, mutateFrames);
export const mutateSoft = either(mutateBytes, fade, (data, dice) => mutateInPlace(fade(data, dice), dice));
