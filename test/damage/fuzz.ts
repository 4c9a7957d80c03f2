// A short run of the fuzzer's cases, and a check that its seeds reach the parsers that they are meant for.
import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { prepareCase, runCase } from '../../fuzz/case.js';
import { makeSeeds } from '../../fuzz/seeds.js';
import { TARGETS } from '../../fuzz/targets.js';
import { scratchFolder } from '../support/environment.js';

const file = scratchFolder();
const seed = (name) => file(`seeds/${name}`);

beforeAll(async () => {
  mkdirSync(file('seeds'));
  await makeSeeds(file('seeds'));
});

test.each(Object.keys(TARGETS))(
  '%s: the clean seed is taken, and mutated ones are taken or refused',
  async (target) => {
    const { seeds, actions } = TARGETS[target];
    for (const action of Object.values(actions)) {
      const outputs = mkdtempSync(file('out-'));
      await action({ input: seed(seeds[0]), seed, output: (name) => join(outputs, name) });
    }
    for (let number = 0; number < 3; number++) {
      const one = { target, number, folder: file() };
      const { input, action } = prepareCase(one);
      expect((await runCase(one, input, action)).fault).toBeUndefined();
    }
  },
);
