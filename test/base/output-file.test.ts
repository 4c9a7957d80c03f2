import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { OutputFile, parseBitRate } from '#support';
import { scratchFolder } from '../support/environment.js';

const scratch = scratchFolder();

test('an output appears only when whole, and a discarded one leaves nothing', () => {
  const dropped = new OutputFile(scratch('dropped'));
  dropped.write(Uint8Array.of(1));
  dropped.discard();
  expect(readdirSync(scratch())).toEqual([]);
  const kept = new OutputFile(scratch('kept'));
  kept.write(Uint8Array.of(1, 2));
  expect(readdirSync(scratch())).not.toContain('kept');
  kept.commit();
  kept.discard();
  expect([...readFileSync(scratch('kept'))]).toEqual([1, 2]);
});

test('an existing file is replaced only by force', () => {
  writeFileSync(scratch('old'), 'old');
  expect(() => new OutputFile(scratch('old'))).toThrow(/old: exists already/);
  new OutputFile(scratch('old'), { force: true }).commit();
  expect(readFileSync(scratch('old'), 'utf8')).toBe('');
});

test('bit rates read the same in each spelling', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 300_000 }), (kilobits) => {
      for (const text of [`${kilobits}k`, `${kilobits / 1000}M`, `${kilobits * 1000}`]) {
        expect(parseBitRate(text)).toBe(kilobits * 1000);
      }
    }),
    { seed: 1 },
  );
  for (const text of ['', '0', '-3M', '3G', 'fast']) expect(() => parseBitRate(text)).toThrow(/not a bit rate/);
});
