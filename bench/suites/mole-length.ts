// Peak memory must not grow with a programme's length: compare these with the `mole` suite's minute.
import { programme, quadMaster } from '../footage.js';
import { describeUsage, measure, MOLECAST, scratch, type Suite } from '../harness.js';

export const suite: Suite = function* () {
  const decode = `${MOLECAST} decode ${programme(quadMaster(), 5e6, 10)} -o -`;
  const command = `${decode} | ${MOLECAST} encode - --force -o ${scratch('mole.m2v')}`;
  yield { name: 'ten minutes of 576i through baseband and back', ours: describeUsage(measure(command)) };
};
