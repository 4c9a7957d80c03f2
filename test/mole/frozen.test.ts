// Files that the first release wrote. Every later release must read them the same way, so they are never made again.
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { scratchFolder } from '../support/environment.js';
import { run, sameBytes } from './support.js';

const scratch = scratchFolder();
const frozen = (name) => `test/mole/frozen/${name}`;

test.each([
  ['v1-interlaced.y4m', 'v1-interlaced.m2v', undefined],
  ['v1-interlaced-plain.y4m', 'v1-interlaced.m2v', frozen('v1-interlaced.mole')],
  ['v1-mpeg1-ragged.y4m', 'v1-mpeg1-ragged.m2v', undefined],
  ['v1-widened.y4m', 'v1-widened.m2v', undefined],
])('%s gives %s', async (baseband, stream, side) => {
  writeFileSync(scratch(baseband), gunzipSync(readFileSync(frozen(`${baseband}.gz`))));
  await run({ type: 'encode', input: scratch(baseband), side, output: scratch('again.m2v') });
  expect(sameBytes(frozen(stream), scratch('again.m2v'))).toBe(true);
});
