// Names that the table of formats and the byte source replace. Delete each when its last caller has gone.
import { formatNamed, FORMATS, recognise } from './formats/table.js';
import { openSource, readBytes } from './io/source.js';
import type { Format } from './model/format.js';
import type { ContainerKind, FileKind } from './model/media.js';

export const sniff = (path: string): FileKind => recognise(path).kind;
export const isContainerKind = (kind: FileKind): kind is ContainerKind => (FORMATS[kind] as Format).open !== undefined;
export const isV210Path = (path: string): boolean => formatNamed(path) === FORMATS.v210;
export const inputSize = (path: string, name = path): number => openSource(path, name).sizeBytes;
export const bytesAt = (path: string, offset: number, length: number): Buffer =>
  readBytes(openSource(path), offset, length);
