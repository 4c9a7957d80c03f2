import { runScript } from './run-script.js';
import { renewTuning } from './v8-flags.js';

renewTuning();
runScript('segment');
