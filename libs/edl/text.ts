const SAMPLE_BYTES = 512;

export interface DecodedText {
  text: string;
  /** The bytes were not Unicode, so letters outside ASCII are a guess. */
  guessed: boolean;
}

/** The width and byte order of the code units, from the byte-order mark or from where ASCII leaves its zeros. */
function codeUnits(bytes: Uint8Array): { width: 1 | 2 | 4; littleEndian: boolean } {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const zeros = [0, 0, 0, 0];
  for (const [n, byte] of sample.entries()) if (byte === 0) zeros[n % 4]++;
  const [first, second, third, fourth] = zeros.map((count) => count > sample.length / 8);
  if (second && third && first !== fourth) return { width: 4, littleEndian: fourth };
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (second && fourth && !first)) return { width: 2, littleEndian: true };
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (first && third && !second)) return { width: 2, littleEndian: false };
  return { width: 1, littleEndian: false };
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const character = (point: number): string => String.fromCodePoint(point <= 0x10ffff ? point : 0xfffd);
  return Array.from({ length: bytes.length >> 2 }, (_, n) => character(view.getUint32(4 * n, littleEndian))).join('');
}

/** Text in UTF-8, UTF-16 or UTF-32, with or without a mark; anything else is taken as a Western code page. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const { width, littleEndian } = codeUnits(bytes);
  if (width === 4) return { text: decodeUtf32(bytes, littleEndian), guessed: false };
  if (width === 2) {
    return { text: new TextDecoder(littleEndian ? 'utf-16le' : 'utf-16be').decode(bytes), guessed: false };
  }
  const text = new TextDecoder().decode(bytes);
  const count = (pattern: RegExp): number => text.length - text.replace(pattern, '').length;
  const strayBytes = count(/\ufffd/g);
  // A code page's letters hardly ever make valid UTF-8, so text that mostly does is UTF-8 with a stray byte.
  if (strayBytes <= count(/[\u0080-\ufffc]/g)) return { text, guessed: strayBytes > 0 };
  // Only the classic Mac OS ends lines with a lone CR.
  const encoding = bytes.includes(0x0d) && !bytes.includes(0x0a) ? 'macintosh' : 'windows-1252';
  return { text: new TextDecoder(encoding).decode(bytes), guessed: true };
}

/** Text without control characters, a terminal's colours or invisible marks, and with single plain spaces. */
export function tidy(text: string): string {
  return text
    .replace(/[\u200b\ufeff]|\p{Cc}\[[\d;]*m/gu, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .normalize('NFC');
}

/** The start of a user's text, short enough for a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}
