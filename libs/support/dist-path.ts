import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of a built file, such as `kernel/video.wasm`, whether this code runs from the sources or from a bundle. */
export function distPath(relative: string): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json'))) {
    if (folder === dirname(folder)) throw new Error('molecast is not inside its package; install it again');
    folder = dirname(folder);
  }
  return join(folder, 'dist', relative);
}
