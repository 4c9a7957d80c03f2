import type { ConformOutline } from '#pipeline/edit';
import type { ConformOptions } from './options.js';

/**
 * What a conform would copy and recode. It decodes and writes nothing, and throws an `EdlError` with all the list's
 * faults.
 */
export async function previewConform(options: ConformOptions): Promise<ConformOutline> {
  const { prepareEdit } = await import('./prepare.js');
  return (await prepareEdit(options)).outline;
}
