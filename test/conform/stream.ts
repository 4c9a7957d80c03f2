// A reading of MPEG video that owes nothing to the product's: its pictures, and its decoder's buffer (H.262 Annex C).
import { readFileSync } from 'node:fs';
import { ffmpeg } from '../support/environment.js';

const FRAME_RATES = [0, 24000 / 1001, 24, 25, 30000 / 1001, 30, 50, 60000 / 1001, 60];
const PREFIX = Buffer.of(0, 0, 1);

function bits(data, offset, position, count) {
  let value = 0;
  for (let n = position; n < position + count; n++) {
    value = 2 * value + ((data[offset + 4 + (n >> 3)] >> (7 - (n & 7))) & 1);
  }
  return value;
}

export function elementary(path) {
  return path.endsWith('.m2v')
    ? readFileSync(path)
    : ffmpeg('-i', path, '-map', '0:v:0', '-c', 'copy', '-f', 'rawvideo', '-');
}

/** Each picture in coded order, with the sequence in force. */
export function picturesOf(path) {
  const data = elementary(path);
  const pictures = [];
  let [sequence, picture] = [undefined, { start: 0, userData: [] }];
  for (let at = data.indexOf(PREFIX); at >= 0; at = data.indexOf(PREFIX, at + 3)) {
    const [code, read] = [data[at + 3], (position, count) => bits(data, at, position, count)];
    if (picture.slicesAt !== undefined && [0, 0xb3, 0xb8].includes(code)) {
      pictures.push({ ...picture, end: at });
      picture = { start: at, userData: [] };
    }
    if (code === 0xb3) {
      sequence = {
        aspect: read(24, 4),
        fps: FRAME_RATES[read(28, 4)],
        rate: 400 * read(32, 18),
        size: 16384 * read(51, 10),
        progressive: true,
      };
    } else if (code === 0xb5 && read(0, 4) === 1) {
      Object.assign(sequence, {
        progressive: read(12, 1) === 1,
        lowDelay: read(40, 1) === 1,
        size: sequence.size + 2 ** 24 * read(32, 8),
      });
    } else if (code === 0xb8) {
      picture.timecode = [read(1, 5), read(6, 6), read(13, 6), read(19, 6)]
        .map((part) => String(part).padStart(2, '0'))
        .join(':');
    } else if (code === 0) {
      const [order, type] = [read(0, 10), ' IPB'[read(10, 3)]];
      Object.assign(picture, { sequence, order, type, delay: read(13, 16), headerEnd: at + 4, fields: 2 });
    } else if (code === 0xb5 && read(0, 4) === 8) {
      const [isField, top, repeat] = [read(22, 2) !== 3, read(24, 1), read(30, 1)];
      const frameFields = sequence.progressive ? 2 + 2 * repeat * (1 + top) : 2 + repeat;
      const fields = isField ? 1 : frameFields;
      Object.assign(picture, { fields, topFirst: isField ? read(22, 2) === 1 : top === 1 });
    } else if (code === 0xb2) {
      picture.userData.push(data.toString('hex', at + 4, data.indexOf(PREFIX, at + 3)));
    } else if (code <= 0xaf) {
      picture.slicesAt ??= at;
    }
  }
  return [...pictures, { ...picture, end: data.length }].map((found) => {
    const slices = data.toString('latin1', found.slicesAt, found.end).split('\0\0\x01\xb7')[0];
    let length = slices.length;
    while (slices[length - 1] === '\0') length--;
    return { ...found, slices: slices.slice(0, length) };
  });
}

/** The frames in display order; a field pair is its first picture, shown for two fields. */
export function displayed(pictures) {
  const frames = [];
  let held;
  for (let n = 0; n < pictures.length; n++) {
    const frame = pictures[n].fields === 1 ? { ...pictures[n++], fields: 2, isPair: true } : pictures[n];
    if (frame.type === 'B') frames.push(frame);
    else [held] = [frame, held && frames.push(held)];
  }
  return [...frames, held];
}

/** What breaks the buffer at the stream's declared rate and size; '' if nothing does. */
export function bufferFault(path) {
  const pictures = picturesOf(path);
  const { rate, size, fps, lowDelay } = pictures[0].sequence;
  const isConstant = pictures[0].delay !== 0xffff;
  const stated = ({ delay, headerEnd, start }) => (delay * rate) / 90000 + 8 * (headerEnd - start);
  const slack = rate / 20000;
  let [level, heldFields, isSecondField] = [isConstant ? stated(pictures[0]) : size, 2, false];
  for (const [n, picture] of pictures.entries()) {
    if (picture.sequence.rate !== rate || picture.sequence.size !== size) return `the sequence changes at picture ${n}`;
    if (isConstant && level > size + slack) return `overflow at picture ${n}`;
    if (isConstant ? Math.abs(stated(picture) - level) > slack : picture.delay !== 0xffff) {
      return `wrong vbv_delay at picture ${n}`;
    }
    level = Math.min(level, size + slack) - 8 * (picture.end - picture.start);
    if (level < -slack) return `underflow at picture ${n}`;
    const isFirstField = picture.fields === 1 && !isSecondField;
    let fields = picture.fields;
    if (picture.type !== 'B' && !lowDelay && !isFirstField) {
      [fields, heldFields] = isSecondField ? [heldFields - 1, 2] : [heldFields, fields];
    }
    isSecondField = isFirstField;
    level += (fields * rate) / fps / 2;
  }
  return '';
}
