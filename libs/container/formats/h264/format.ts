import { EXTENSION_START, SEQUENCE_START } from '#video';
import type { Format } from '../../model/format.js';
import { hasStartCode } from '../../model/recognition.js';

/** H.264 7.3.1: an SEI, a sequence parameter set or an access unit delimiter. In MPEG video these would be slices. */
const FIRST_UNIT_TYPES = [6, 7, 9];
const SEQUENCE_PARAMETER_SETS = [0x27, 0x47, 0x67];

function isH264(code: number, head: Buffer): boolean {
  const isIn = (other: number): boolean => hasStartCode(head, other);
  if (code >= 0x80 || !FIRST_UNIT_TYPES.includes(code & 0x1f)) return false;
  return SEQUENCE_PARAMETER_SETS.some(isIn) && ![EXTENSION_START, SEQUENCE_START].some(isIn);
}

export const h264: Format = {
  kind: 'h264',
  name: 'H.264',
  extensions: [],
  mediaType: 'video/h264',
  video: 'h264',
  recognition: { firstCode: isH264 },
};
