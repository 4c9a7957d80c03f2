import { InputError } from '#support';
import { formatNamed, FORMATS, recognise } from './formats/table.js';
import { isPipe } from './io/reader.js';
import { type Locator, openSource } from './io/source.js';
import type { BasebandOptions, BasebandSource } from './model/baseband.js';

/** Opens Y4M (a file, a named pipe or `-`) or v210 itself, and has ffmpeg decode anything else. Close what it gives. */
export async function openBaseband(path: Locator, options: BasebandOptions = {}): Promise<BasebandSource> {
  if (isPipe(path)) return FORMATS.y4m.openBaseband(path, options);
  const { name = path, raw, convert = {} } = options;
  if (openSource(path, name).sizeBytes === 0) throw new InputError(`${name}: is empty`);
  const named = formatNamed(path);
  let format = recognise(path, name);
  // Bare samples can have another format's signature by chance.
  if (named?.recognition.byName && (raw || !format.openBaseband)) format = named;
  if (format.openBaseband) return format.openBaseband(path, options);
  if (!format.video) throw new InputError(`${name}: holds sound, but no pictures`);
  return (await import('./formats/other/pictures.js')).decodeForeign(path, name, convert, options.fromSeconds);
}
