import type { Format } from '../../model/format.js';

/** H.261 4.2.1: a picture start code and, after the picture header, the first GOB's start code. */
function isH261(head: Buffer): boolean {
  if (head.length < 7 || head.readUIntBE(0, 3) >> 4 !== 0x10) return false;
  const hasSpare = (head[3] & 1) === 1;
  return hasSpare || head.readUIntBE(4, 3) >> 4 === 0x11;
}

export const h261: Format = {
  kind: 'h261',
  name: 'H.261',
  extensions: ['.h261', '.261', '.p64'],
  mediaType: 'video/h261',
  video: 'h261',
  recognition: { likeness: isH261 },
};
