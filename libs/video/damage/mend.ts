// Makes a concealed frame legal: its good macroblocks are cloned, and the concealed ones are coded afresh.
import { joinBytes } from '../headers/bits.js';
import { writeMatrixExtension } from '../headers/matrices.js';
import { type PictureHeader, writeGroupHeader, writePictureHeader } from '../headers/picture-header.js';
import { writeSequenceHeader } from '../headers/sequence.js';
import {
  EXTENSION_START,
  GROUP_START,
  type HeaderUnit,
  PICTURE_CODING_EXTENSION,
  PICTURE_START,
  QUANT_MATRIX_EXTENSION,
  SEQUENCE_START,
  USER_DATA_START,
} from '../headers/start-codes.js';
import { Direction, PictureRecoder } from '../recode/picture-recoder.js';
import { codingHeaders, searchLimits } from '../recode/picture-tools.js';
import { countTreatments } from '../recode/treatments.js';
import type { MacroblockCounts } from '../recode/types.js';
import type { VideoFrame } from '../workspace/frame.js';
import type { Picture } from '../workspace/picture.js';

export interface MendedFrame {
  data: Uint8Array;
  secondFieldOffset: number;
  counts: MacroblockCounts;
}

/** For a picture with no good macroblock, in it or in its reference, to take a scale from. */
const USUAL_SCALE = 10;
const COARSER = 1.5;
/** By this scale, next to nothing is spent on a concealed macroblock. */
const COARSEST_SCALE = 400;
const HEADER_CODES = [SEQUENCE_START, EXTENSION_START, USER_DATA_START, GROUP_START];

/**
 * A picture's headers as they were sent. Those that damage touched are written again from what the decoder made of
 * them.
 */
function headersOf(frame: VideoFrame, { headers }: Picture, header: PictureHeader): Uint8Array[] {
  const { units, sequence, group } = headers;
  const isIntact = ({ code, offset, bytes }: HeaderUnit): boolean =>
    HEADER_CODES.includes(code) &&
    !frame.origin.losses.some(
      ({ offsetBytes: at, lengthBytes = 0 }) => at < offset + bytes.length && at + lengthBytes > offset,
    );
  const pictureAt = units.findIndex(({ code }) => code === PICTURE_START);
  const before = units.slice(0, pictureAt);
  const after = units.slice(pictureAt + 1);
  const rewritten = [
    ...(headers.hasSequenceHeader ? [writeSequenceHeader(sequence)] : []),
    ...(group ? [writeGroupHeader(group)] : []),
  ];
  const loadsMatrices = !sequence.mpeg1 && after.some(({ extension }) => extension === QUANT_MATRIX_EXTENSION);
  const others = after.filter(
    (unit) => isIntact(unit) && ![PICTURE_CODING_EXTENSION, QUANT_MATRIX_EXTENSION].includes(unit.extension),
  );
  return [
    ...(before.length && before.every(isIntact) ? before.map(({ bytes }) => bytes) : rewritten),
    writePictureHeader(header, sequence.mpeg1),
    ...(loadsMatrices ? [writeMatrixExtension(headers.matrices)] : []),
    ...others.map(({ bytes }) => bytes),
  ];
}

function directionsOf({ origin: { forward, backward } }: VideoFrame, { header }: Picture): number {
  if (header.type === 'I') return 0;
  if (header.type === 'P') return Direction.forward | (forward ? 0 : Direction.ownFrameOnly);
  return Direction.backward | (forward && !backward?.pictures[0].headers.group?.closedGop ? Direction.forward : 0);
}

function scaleOf(frame: VideoFrame): number {
  const { forward, backward } = frame.origin;
  const scales = [frame, backward, forward].map((one) =>
    one ? frame.workspace.exports.meanScale(one.pictures[0].address) : 0,
  );
  return scales.find(Boolean) ?? USUAL_SCALE;
}

function draftOf(frame: VideoFrame, picture: Picture, scale: number): PictureRecoder {
  const directions = directionsOf(frame, picture);
  const recoder = new PictureRecoder(frame.workspace, {
    headers: { ...picture.headers, picture: { ...picture.header, fullPel: 0 } },
    secondField: picture.secondField,
    wanted: frame,
    directions,
    guide: { picture, samples: frame, directions },
    effort: 'normal',
    quantiser: 'map',
  });
  recoder.makeDraft(frame.origin, scale, searchLimits(picture.headers.sequence));
  return recoder;
}

function codeDrafts(
  frame: VideoFrame,
  drafts: PictureRecoder[],
  target: VideoFrame,
  scale: number,
  preserve: boolean,
): MendedFrame {
  const { forward, backward } = frame.origin;
  const statuses: Uint8Array[] = [];
  const pictures = drafts.map((draft, n) => {
    const headers = codingHeaders(draft, scale, true);
    const picture = frame.workspace.picture().describe(headers, n === 1);
    const slices = draft.code(picture, { headers, target, forward, backward, scale, importances: 0, preserve });
    const bytes = joinBytes([...headersOf(frame, frame.pictures[n], headers.picture), slices]);
    statuses.push(picture.statuses());
    picture.release();
    return bytes;
  });
  const secondFieldOffset = pictures.length > 1 ? pictures[0].length : 0;
  return { data: joinBytes(pictures), secondFieldOffset, counts: countTreatments(statuses, frame.workspace.columns) };
}

/**
 * Codes the frame that a decoder has just given, in at most `mostBits` if that can be done; clones are given up only if
 * nothing else will do. An I or P frame's samples become those of the result, so the frames that follow it can go out
 * as they are.
 */
export function mendFrame(frame: VideoFrame, mostBits: number): MendedFrame {
  const usualScale = scaleOf(frame);
  const drafts = frame.pictures.map((picture) => draftOf(frame, picture, usualScale));
  const target = frame.workspace.frame();
  let mended = codeDrafts(frame, drafts, target, usualScale, true);
  for (const preserve of [true, false]) {
    for (let scale = usualScale; 8 * mended.data.length > mostBits && scale < COARSEST_SCALE;) {
      mended = codeDrafts(frame, drafts, target, (scale *= COARSER), preserve);
    }
  }
  if (frame.type !== 'B') frame.bytes().set(target.bytes());
  target.release();
  for (const draft of drafts) draft.release();
  return mended;
}
