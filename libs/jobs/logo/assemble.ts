// Puts a segment's pictures end to end, with the stuffing and the vbv_delays that their new sizes call for.
import { TICKS_PER_SECOND } from '#container';
import { restamp, VARIABLE_RATE_DELAY } from '#video';
import type { ByteRun } from './byte-run.js';
import type { Room } from './types.js';

export interface KeyedPicture {
  /** Its headers and slices, and what follows its stuffing: a sequence_end_code, if anything. */
  contentBytes: number;
  trailerBytes: number;
  /** Without stuffing, less the source's size. */
  extraBits: number;
  room: Room;
  /** The source's. */
  vbvDelay: number;
  bitRate: number;
}

export interface Assembly {
  data: Uint8Array;
  /** For each picture: its size, and the debt just before it leaves the buffer. */
  sizesBytes: number[];
  debtsBits: number[];
}

/** Stuffs as soon as no later picture needs the bits, so that the level keeps as close to the source's as it can. */
function chooseStuffing(pictures: readonly KeyedPicture[], startDebtBits: number, endDebtBits: number): number[] {
  const mostDebts: number[] = [];
  for (let n = pictures.length - 1, most = endDebtBits; n >= 0; n--) {
    mostDebts[n] = Math.min(most, pictures[n].room.slackBits);
    most = mostDebts[n] - pictures[n].extraBits;
  }
  let debtBits = startDebtBits;
  return pictures.map(({ extraBits, room }, n) => {
    debtBits += extraBits;
    const aimBits = Math.min(n === pictures.length - 1 ? endDebtBits : 0, mostDebts[n]);
    const stuffingBytes = Math.max(
      0,
      Math.floor((aimBits - debtBits) / 8),
      Math.ceil((-room.creditBits - debtBits) / 8),
    );
    debtBits += 8 * stuffingBytes;
    return stuffingBytes;
  });
}

/** Opens gaps of zeros between the pictures, in place. */
function insertStuffing(bytes: ByteRun, pictures: readonly KeyedPicture[], stuffing: readonly number[]): Uint8Array {
  let end = bytes.length;
  let shift = stuffing.reduce((sum, size) => sum + size, 0);
  const data = bytes.resize(end + shift);
  for (let n = pictures.length - 1; shift > 0; n--) {
    const gap = end - pictures[n].trailerBytes;
    const start = gap - pictures[n].contentBytes;
    data.copyWithin(gap + shift, gap, end);
    shift -= stuffing[n];
    if (shift) data.copyWithin(start + shift, start, gap);
    data.fill(0, gap + shift, gap + shift + stuffing[n]);
    end = start;
  }
  return data;
}

/** `bytes` holds the pictures end to end, with no stuffing. */
export function assemble(
  bytes: ByteRun,
  pictures: readonly KeyedPicture[],
  constantRate: boolean,
  startDebtBits: number,
  endDebtBits: number,
): Assembly {
  const stuffing = constantRate ? chooseStuffing(pictures, startDebtBits, endDebtBits) : pictures.map(() => 0);
  const assembly: Assembly = { data: insertStuffing(bytes, pictures, stuffing), sizesBytes: [], debtsBits: [] };
  let [at, debtBits] = [0, startDebtBits];
  pictures.forEach(({ contentBytes, trailerBytes, extraBits, room, vbvDelay, bitRate }, n) => {
    if (constantRate && debtBits && vbvDelay !== VARIABLE_RATE_DELAY) {
      const ticks = vbvDelay - Math.round((debtBits * TICKS_PER_SECOND) / bitRate);
      restamp(assembly.data, { vbvDelay: Math.min(Math.max(ticks, 0), VARIABLE_RATE_DELAY - 1) }, at);
    }
    assembly.sizesBytes.push(contentBytes + stuffing[n] + trailerBytes);
    assembly.debtsBits.push(debtBits);
    at += assembly.sizesBytes[n];
    debtBits = Math.max(debtBits + extraBits + 8 * stuffing[n] - room.spareBits, -room.creditBits);
  });
  return assembly;
}
