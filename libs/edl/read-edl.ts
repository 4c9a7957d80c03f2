import type { Rational } from '#support';
import { FRAME_RATES } from '#timecode';
import { readCmx, type SourceRate } from './cmx-reader.js';
import { type Edl, MAX_EDL_BYTES } from './edl.js';
import { readOtio } from './otio-reader.js';
import { decodeText } from './text.js';

function refused(message: string, rate: Rational = FRAME_RATES['25']): Edl {
  return {
    format: 'cmx3600',
    title: '',
    rate,
    dropFrame: false,
    events: [],
    warnings: [],
    faults: [{ line: 0, message }],
  };
}

/**
 * Reads a CMX 3600 list or an OpenTimelineIO timeline, known by its content. It never throws: see `faults`.
 * A CMX list does not state its rate; without `rate`, it is the lowest of 25, 29.97, 50 and 59.94 that its labels
 * allow. `sourceRate` lets a source that is faster than the list have its own labels.
 */
export function readEdl(content: Uint8Array | string, rate?: Rational, sourceRate?: SourceRate): Edl {
  if (content.length > MAX_EDL_BYTES) return refused(`a list may be ${MAX_EDL_BYTES / 2 ** 20} MB at most`, rate);
  const decoded = typeof content === 'string' ? { text: content, guessed: false } : decodeText(content);
  const text = decoded.text.replace(/^\ufeff+/, '');
  const edl = /^\s*\{(?!\\rtf)/.test(text) ? readOtio(text, rate) : readCmx(text, rate, sourceRate);
  if (!edl.events.length && !edl.faults.length) {
    return refused('there are no events: it is not a CMX 3600 or OpenTimelineIO list', rate);
  }
  if (decoded.guessed) {
    edl.warnings.push({ line: 0, message: 'the text is not Unicode, so accented letters in names may be misread' });
  }
  return edl;
}
