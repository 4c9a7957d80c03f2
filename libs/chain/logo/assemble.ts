// Puts a segment's pictures end to end, with the stuffing and the vbv_delays that their new sizes call for.
import { restamp, VARIABLE_RATE_DELAY } from '#video';
import type { Room } from './types.js';

const TICKS_PER_SECOND = 90_000;

export interface KeyedPicture {
  /** Its headers and slices, and what follows its stuffing: a sequence_end_code, if anything. */
  content: Uint8Array;
  trailer: Uint8Array;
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
    const stuffingBytes = Math.max(0, Math.floor((aimBits - debtBits) / 8), Math.ceil((-room.creditBits - debtBits) / 8));
    debtBits += 8 * stuffingBytes;
    return stuffingBytes;
  });
}

export function assemble(pictures: readonly KeyedPicture[], constantRate: boolean, startDebtBits: number, endDebtBits: number): Assembly {
  const stuffing = constantRate ? chooseStuffing(pictures, startDebtBits, endDebtBits) : [];
  const sizesBytes = pictures.map(({ content, trailer }, n) => content.length + (stuffing[n] ?? 0) + trailer.length);
  const data = new Uint8Array(sizesBytes.reduce((sum, size) => sum + size, 0));
  const debtsBits: number[] = [];
  let [at, debtBits] = [0, startDebtBits];
  pictures.forEach(({ content, trailer, extraBits, room, vbvDelay, bitRate }, n) => {
    data.set(content, at);
    if (constantRate && debtBits && vbvDelay !== VARIABLE_RATE_DELAY) {
      const ticks = vbvDelay - Math.round((debtBits * TICKS_PER_SECOND) / bitRate);
      restamp(data, { vbvDelay: Math.min(Math.max(ticks, 0), VARIABLE_RATE_DELAY - 1) }, at);
    }
    at += sizesBytes[n];
    data.set(trailer, at - trailer.length);
    debtsBits.push(debtBits);
    debtBits = Math.max(debtBits + extraBits + 8 * (stuffing[n] ?? 0) - room.spareBits, -room.creditBits);
  });
  return { data, sizesBytes, debtsBits };
}
