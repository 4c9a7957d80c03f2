// `recognise` replaces this.
import { recognise } from './formats/table.js';
import type { FileKind } from './model/media.js';

export const sniff = (path: string): FileKind => recognise(path).kind;
