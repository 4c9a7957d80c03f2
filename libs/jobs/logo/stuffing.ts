// The stuffing and the vbv_delays that a segment's pictures call for, at their new sizes.
import type { SettledPicture } from '#pipeline/join';
import { TICKS_PER_SECOND } from '#support';
import { VARIABLE_RATE_DELAY } from '#video';
import { mostDebts } from './headroom.js';
import type { VbvHeadroom } from './model.js';

export interface KeyedPicture {
  /** Its headers and slices. */
  sizeBytes: number;
  /** Without stuffing, less the source's size. */
  extraBits: number;
  headroom: VbvHeadroom;
  /** The source's. */
  vbvDelay: number;
  bitRate: number;
}

/** Stuffs as soon as no later picture needs the bits, so that the buffer keeps as close to the source's as it can. */
function chooseStuffing(pictures: readonly KeyedPicture[], startDebtBits: number, endDebtBits: number): number[] {
  const headrooms = pictures.map(({ headroom }) => headroom);
  const most = mostDebts(headrooms, (n) => -(pictures[n + 1]?.extraBits ?? 0), endDebtBits);
  let debtBits = startDebtBits;
  return pictures.map(({ extraBits, headroom }, n) => {
    debtBits += extraBits;
    const aimBits = Math.min(n === pictures.length - 1 ? endDebtBits : 0, most[n]);
    const leastBytes = Math.ceil((-headroom.creditBits - debtBits) / 8);
    const stuffingBytes = Math.max(0, Math.floor((aimBits - debtBits) / 8), leastBytes);
    debtBits += 8 * stuffingBytes;
    return stuffingBytes;
  });
}

function delayWithDebt({ vbvDelay, bitRate }: KeyedPicture, debtBits: number): number | undefined {
  if (!debtBits || vbvDelay === VARIABLE_RATE_DELAY) return undefined;
  const ticks = vbvDelay - Math.round((debtBits * TICKS_PER_SECOND) / bitRate);
  return Math.min(Math.max(ticks, 0), VARIABLE_RATE_DELAY - 1);
}

/** Gives each picture as the joiner is to write it, with the debt just before it leaves the buffer. */
export function settlePictures(
  pictures: readonly KeyedPicture[],
  constantRate: boolean,
  startDebtBits: number,
  endDebtBits: number,
): (SettledPicture & { debtBits: number })[] {
  const stuffing = constantRate ? chooseStuffing(pictures, startDebtBits, endDebtBits) : [];
  let nextDebtBits = startDebtBits;
  return pictures.map((picture, n) => {
    const { sizeBytes, extraBits, headroom } = picture;
    const debtBits = nextDebtBits;
    const stuffingBytes = stuffing[n] ?? 0;
    nextDebtBits = Math.max(debtBits + extraBits + 8 * stuffingBytes - headroom.spareBits, -headroom.creditBits);
    return {
      sizeBytes,
      stuffingBytes,
      vbvDelay: constantRate ? delayWithDebt(picture, debtBits) : undefined,
      debtBits,
    };
  });
}
