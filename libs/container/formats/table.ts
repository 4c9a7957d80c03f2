// Every format that Molecast knows, and the questions that are asked of them all.
import { extname } from 'node:path';
import { UsageError } from '#support';
import { type Locator, openSource, readBytes } from '../io/source.js';
import type { Format, ProgrammeFormat } from '../model/format.js';
import { DEEP_BYTES, HEAD_BYTES, type Recognition } from '../model/recognition.js';
import { es } from './es/format.js';
import { h261 } from './h261/format.js';
import { h264 } from './h264/format.js';
import { mp2 } from './mp2/format.js';
import { other } from './other/format.js';
import { pes } from './pes/format.js';
import { ps } from './ps/format.js';
import { still } from './still/format.js';
import { ts } from './ts/format.js';
import { v210 } from './v210/format.js';
import { wav } from './wav/format.js';
import { mov, mxf } from './wrapped/format.js';
import { y4m } from './y4m/format.js';

/** Where two pass the same test of recognition, the earlier wins. Messages list extensions in this order. */
export const FORMATS = { ts, ps, es, pes, y4m, v210, wav, mov, still, other, mxf, h264, h261, mp2 };

type Table = typeof FORMATS;
export type ProgrammeKind = { [Kind in keyof Table]: Table[Kind] extends ProgrammeFormat ? Kind : never }[keyof Table];

const ALL: readonly Format[] = Object.values(FORMATS);

const isProgrammeFormat = (format: Format): format is ProgrammeFormat => format.multiplexing !== undefined;

/** Those that MPEG video can be written to. */
export const PROGRAMME_FORMATS = ALL.filter(isProgrammeFormat);
/** Those that baseband can be written to. */
export const BASEBAND_FORMATS = ALL.filter((format) => format.newPacker);

/** The format that a name's extension asks for. */
export function formatNamed(locator: Locator): Format | undefined {
  const extension = extname(locator).toLowerCase();
  return ALL.find((format) => format.extensions.includes(extension));
}

/** For a message: ".ts, .mpg or .m2v". `last` ends the list with one more choice, such as `- for a pipe`. */
export function listExtensions(formats: readonly Format[], last?: string): string {
  const choices = formats.filter((format) => !format.isInternal).map((format) => format.extensions[0]);
  if (last) return `${choices.join(', ')}, or ${last}`;
  return choices.join(', ').replace(/, (?=[^,]*$)/, ' or ');
}

/** The container that an output's name asks for. A plan calls this to refuse a wrong one before any work. */
export function programmeFormat(locator: Locator): ProgrammeFormat {
  const format = formatNamed(locator);
  if (format && isProgrammeFormat(format)) return format;
  throw new UsageError(`${locator}: MPEG video is written to ${listExtensions(PROGRAMME_FORMATS)}`);
}

/** The start code at the very start, after any zeros. */
function firstStartCode(head: Buffer): number | undefined {
  const one = head.findIndex((byte) => byte !== 0);
  return one >= 2 && head[one] === 1 ? head[one + 1] : undefined;
}

/** What a file holds, known by its content. An empty file is `other`. */
export function recognise(locator: Locator, name = locator): Format {
  const source = openSource(locator, name);
  const head = readBytes(source, 0, HEAD_BYTES);
  const code = firstStartCode(head);
  const named = formatNamed(locator);
  const passing = (test: (recognition: Recognition) => boolean | undefined): Format | undefined =>
    ALL.find((format) => test(format.recognition));
  const withPatternIn = (bytes: Buffer): Format | undefined => passing((tests) => tests.pattern?.(bytes));
  return (
    passing((tests) => tests.signature?.(head)) ??
    (named?.recognition.byName ? named : undefined) ??
    passing((tests) => code !== undefined && tests.firstCode?.(code, head)) ??
    withPatternIn(head) ??
    passing((tests) => tests.likeness?.(head, source)) ??
    (source.sizeBytes > HEAD_BYTES ? withPatternIn(readBytes(source, 0, DEEP_BYTES)) : undefined) ??
    other
  );
}
