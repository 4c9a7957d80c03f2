// Reads a logo's file, and refuses whatever is not a self-contained PNG or SVG of a sane size.
import { readFileSync, statSync } from 'node:fs';
import { describeError, InputError } from '#support';

const MAX_FILE_BYTES = 16 * 2 ** 20;
const PNG_SIGNATURE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);

export interface ImageFile {
  name: string;
  kind: 'png' | 'svg';
  bytes: Buffer;
}

/** What would make a renderer fetch something. A link (`<a>`) does not. The first group is the thing named. */
const OUTSIDE_REFERENCES = [
  /<(?!a\s)[\w:]+\s(?:[^<>]*?\s)?(?:\w+:)?href\s*=\s*["']\s*(?!#|data:)([^"'\s][^"']{0,199})/i,
  /url\(\s*["']?(?!#|data:|&quot;#|&apos;#)([^"')\s][^"')]{0,199})/i,
  /@import\s*["']([^"']{0,200})/i,
  /<\?xml-stylesheet[^<>]*?href\s*=\s*["']([^"']{0,200})/i,
  /<!ENTITY\s[^<>"']*?\s(?:SYSTEM|PUBLIC)\s+["']([^"']{0,200})/,
];

function readWhole(path: string, name: string): Buffer {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new InputError(`${name}: is not a file`);
    if (stats.size > MAX_FILE_BYTES) {
      throw new InputError(`${name}: is ${stats.size} bytes; the limit for an image is 16 MiB`);
    }
    return readFileSync(path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(describeError(Object.assign(error as Error, { path: name })));
  }
}

function decodeText(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return bytes.toString('latin1');
  }
}

/**
 * The renderer is given bytes with no address, and so loads nothing from outside them. It would leave a hole in the
 * logo without a word, which is why such a file is refused here.
 */
function refuseOutsideReferences(svg: string, name: string): void {
  for (const pattern of OUTSIDE_REFERENCES) {
    const found = pattern.exec(svg);
    if (!found) continue;
    const line = svg.slice(0, found.index).split('\n').length;
    throw new InputError(
      `${name}:${line}: refers to ${JSON.stringify(found[1])}; an SVG logo must hold all that it shows`,
    );
  }
}

/** Known by its content. An SVG comes back as UTF-8. */
export function readImageFile(path: string, name = path): ImageFile {
  const bytes = readWhole(path, name);
  if (bytes.subarray(0, PNG_SIGNATURE.length).equals(PNG_SIGNATURE)) return { name, kind: 'png', bytes };
  const text = decodeText(bytes);
  if (!/^\s*</.test(text) || !/<svg[\s>]/.test(text)) throw new InputError(`${name}: is not a PNG or SVG image`);
  refuseOutsideReferences(text, name);
  // The declaration may name an encoding that the text no longer has.
  return { name, kind: 'svg', bytes: Buffer.from(text.trimStart().replace(/^<\?xml\s[^>]*>/, '')) };
}
