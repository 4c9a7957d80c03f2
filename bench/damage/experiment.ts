// Soft against hard decoding of one reception, judged by where the channel's errors really fell.
import {
  correctedMacroblocks,
  decideBits,
  type DecodedSlice,
  macroblocksHolding,
  moveRivals,
  type SoftBytes,
  unlikelyMacroblocks,
} from '#damage';
import { decodeH264 } from '#h264';
import { decodeInDisplayOrder, readSequenceHeader, Status, VideoDecoder } from '#video';
import { asMarkers, type Format, type Reception } from './channel.js';

interface Decoded {
  luma: Uint8Array;
  slices: readonly DecodedSlice[];
  isConcealed(address: number): boolean;
}

export interface Score {
  /** Of the macroblocks with a wrong bit, the share that were concealed, corrected or flagged. */
  detected: number;
  /** The same share of the macroblocks that have no wrong bit in or before them in their slice. */
  falseAlarms: number;
  /** Of the luma, against the clean stream's decoding. */
  psnr: number;
}

/** Where each frame starts, in a stream of frame pictures, and then its length. */
function frameStarts(stream: Buffer): number[] {
  const starts: number[] = [];
  let isInSlices = true;
  for (let at = stream.indexOf('000001', 0, 'hex'); at >= 0; at = stream.indexOf('000001', at + 3, 'hex')) {
    const isSlice = stream[at + 3] >= 1 && stream[at + 3] <= 0xaf;
    if (isInSlices && !isSlice && stream[at + 3] !== 0xb7) starts.push(at);
    isInSlices = isSlice;
  }
  return [...starts, stream.length];
}

/** Headers are protected, so the frames are cut where the clean stream's are. */
function* decodeMpeg(clean: Buffer, { bytes, rivals }: SoftBytes): Generator<Decoded> {
  const starts = frameStarts(clean);
  const coded = starts
    .slice(1)
    .map((end, n) => ({ data: bytes.subarray(starts[n], end), rivals: moveRivals(rivals, starts[n], end, 0) }));
  const sequence = readSequenceHeader(clean);
  for (const frame of decodeInDisplayOrder(new VideoDecoder(sequence), coded)) {
    const statuses = frame.pictures[0].statuses();
    const luma = frame.samples().slice(0, sequence.width * sequence.height);
    yield { luma, slices: frame.origin.slices ?? [], isConcealed: (address) => statuses[address] === Status.missing };
  }
}

function* decodeAvc(_clean: Buffer, received: SoftBytes): Generator<Decoded> {
  for (const { samples, format, slices, concealed } of decodeH264([received])) {
    yield {
      luma: samples.slice(0, format.width * format.height),
      slices,
      isConcealed: (address) => Boolean(concealed?.[address]),
    };
  }
}

function score(truth: readonly Decoded[], decoded: readonly Decoded[]): Score {
  const counts = { hit: 0, detected: 0, clean: 0, falseAlarms: 0, squares: 0 };
  truth.forEach(({ luma, slices }, n) => {
    const frame = decoded[Math.min(n, decoded.length - 1)];
    const flagged = new Set([...correctedMacroblocks(frame.slices), ...unlikelyMacroblocks(frame.slices)]);
    const isFlagged = (address: number): boolean => flagged.has(address) || frame.isConcealed(address);
    const isClean = new Uint8Array(luma.length / 256).fill(1);
    for (const { outcome, rivals } of slices) {
      const hit = macroblocksHolding(outcome, rivals);
      counts.hit += hit.length;
      counts.detected += hit.filter(isFlagged).length;
      if (hit.length) isClean.fill(0, hit[0], outcome.end);
    }
    isClean.forEach((clean, address) => {
      counts.clean += clean;
      counts.falseAlarms += clean && Number(isFlagged(address));
    });
    for (let at = 0; at < luma.length; at++) counts.squares += (luma[at] - frame.luma[at]) ** 2;
  });
  const psnr = 10 * Math.log10((255 ** 2 * truth.length * truth[0].luma.length) / counts.squares);
  return { detected: counts.detected / counts.hit, falseAlarms: counts.falseAlarms / counts.clean, psnr };
}

/** `clean` is the stream that was sent; its size must be whole macroblocks. */
export function scorer(clean: Buffer, format: Format, { soft, errors }: Reception): (input: 'hard' | 'soft') => Score {
  const decode = format === 'h264' ? decodeAvc : decodeMpeg;
  const truth = [...decode(clean, { bytes: clean, rivals: asMarkers(errors) })];
  const { bytes, rivals } = decideBits(soft);
  return (input) => score(truth, [...decode(clean, { bytes, rivals: input === 'soft' ? rivals : [] })]);
}
